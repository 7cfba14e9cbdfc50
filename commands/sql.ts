import { defineCommand, param } from '../src/core/command.ts';
import { failsUnless } from '../src/core/output.ts';
import { hostPath, text } from '../src/core/param-types.ts';
import { splitStatements } from '../src/query/sql/syntax/tokens.ts';
import { encodingParam, textSource } from './shared/encoding.ts';
import { SQL } from './sqlline/language.ts';
import { resultOf } from './sqlline/results.ts';

export const sql = defineCommand({
  dialect: 'maprlite',
  words: ['sql'],
  summary: "Run SQL in Drill's dialect, from an argument, a file or standard input, or open a shell for it",
  details: 'The first failure ends the run. A pipe gets a header and tab-separated rows, and --json gives JSON Lines.',
  params: {
    query: param(text('sql'), 'Statements, with semicolons between them', {
      operand: 'or-flag',
      conflicts: ['file', 'encoding'],
    }),
    file: param(hostPath, 'Run the statements in this file on this machine', { aliases: ['f'] }),
    encoding: encodingParam,
  },
  examples: [
    [
      'import customers.jsonl /apps/customers',
      "sql 'SELECT t.address.city AS city, COUNT(*) AS n FROM dfs.`/apps/customers` t GROUP BY city'",
    ],
  ],
  async *run({ query, file, encoding }, context) {
    const { host } = context;
    if (file !== undefined || encoding)
      return yield* failsUnless(await host.runScript(textSource(file, encoding, host), SQL));
    if (query === undefined) {
      // Refuses inside another shell.
      host.standardInput();
      return yield* failsUnless(await host.openShell(SQL));
    }
    const { whole, rest } = splitStatements(query);
    for (const statement of [...whole, rest].filter(Boolean)) yield* resultOf(statement, context);
  },
});
