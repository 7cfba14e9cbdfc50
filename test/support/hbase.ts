import assert from 'node:assert/strict';
import { linesOf, sandbox } from './sandbox.ts';

export const NOW = '2024-07-25T12:00:00Z';
export const NOW_MS = Date.parse(NOW);

export const PEOPLE = `
  t = create '/tmp/people', 'info', {NAME => 'job', VERSIONS => 3}
  t.put 'u1', 'info:age', '34', 10; t.put 'u1', 'info:city', 'Oslo', 10; t.put 'u1', 'job:role', 'pilot', 20
  t.put 'u2', 'info:age', '9', 10; t.put 'u2', 'info:city', 'Lima', 20
  t.put 'u3', 'job:role', 'pilot', 10; t.put 'u3', 'job:role', 'cook', 20`;

/** The moment that many seconds after NOW, as a setting. */
export function later(seconds) {
  return { MAPRLITE_NOW: new Date(NOW_MS + seconds * 1000).toISOString() };
}

/** A sandbox whose clock stands still, with the HBase shell at hand. */
export function hbaseSandbox(t) {
  const box = sandbox(t, { MAPRLITE_NOW: NOW });
  const shell = async (stdin, options) =>
    linesOf(await box.ok('hbase shell -n', { stdin, ...options })).map((line) =>
      line.replace(/ in [\d.]+ seconds$/, ''),
    );
  const matches = async (stdin, options) =>
    (await shell(stdin, options))
      .map((line) => /^ (\S+) column=(\S+), timestamp=(\d+), \w+=(.*)$/.exec(line))
      .filter(Boolean);
  return {
    ...box,
    /** The lines printed, without the times. */
    shell,
    cells: async (stdin, options) =>
      (await matches(stdin, options)).map(([, row, column, , value]) => `${row} ${column}=${value}`),
    versions: async (table, options) =>
      (await matches(`scan '${table}', VERSIONS => 100`, options)).map(
        ([, row, column, at, value]) => `${row} ${column}@${at}=${value}`,
      ),
    refuses: (stdin, pattern, options) => box.fails('hbase shell -n', pattern, { stdin, ...options }),
    async isSound() {
      const { status, stdout, stderr } = await box.attempt('maprlite fsck');
      assert.equal(status, 0, stdout + stderr);
    },
  };
}
