import assert from 'node:assert/strict';
import { linesOf, sandbox } from './sandbox.ts';

/** A sandbox whose statements run in dfs.tmp. A row is its values with a bar between them. */
export function sqlbox(t, env) {
  const box = sandbox(t, env);
  const line = (sql) => ['maprlite', 'sql', `USE dfs.tmp; ${sql}`];
  const table = async (sql, options) => linesOf((await box.ok(line(sql), options)).replaceAll('\t', '|')).slice(2);
  return {
    ...box,
    /** The lines of the results, with their headings. */
    sql: table,
    rows: async (sql, options) => (await table(sql, options)).slice(1),
    refuses: (sql, pattern, options) => box.fails(line(sql), pattern, options),
    warnings: async (sql) => (await box.attempt(line(sql))).stderr,
    async put(files) {
      for (const [name, content] of Object.entries(files)) {
        await box.ok(['hadoop', 'fs', '-mkdir', '-p', `/tmp/${name}`.replace(/\/[^/]*$/, '')]);
        await box.ok(['hadoop', 'fs', '-put', '-', `/tmp/${name}`], { stdin: content });
      }
    },
    /** Holds each expression to the text of its value. */
    async evaluates(expected, from = '') {
      const [row] = (await table(`SELECT ${Object.keys(expected).join(', ')} ${from}`)).slice(1);
      assert.deepEqual(
        Object.fromEntries(row.split('|').map((cell, at) => [Object.keys(expected)[at], cell])),
        expected,
      );
    },
  };
}
