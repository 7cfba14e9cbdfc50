import { execute, newSqlSession } from '../../src/sql/execute.ts';
import { splitStatements } from '../../src/sql/syntax/tokens.ts';
import { defineCommand, param } from '../core/declare.ts';
import { text } from '../core/types.ts';
import { ownOutputs } from './pages.ts';

export const sql = defineCommand({
  dialect: 'maprlite',
  words: ['sql'],
  summary: "Run SQL in Drill's dialect",
  params: { query: param(text('sql'), 'Statements', { operand: 'or-flag', required: true }) },
  examples: [["sql 'SELECT 1'"]],
  async *run({ query }, { cluster }) {
    const { whole, rest } = splitStatements(query);
    const session = newSqlSession();
    for (const statement of [...whole, rest].filter(Boolean)) yield* ownOutputs(execute(statement, cluster, session));
  },
});
