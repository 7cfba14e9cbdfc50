import { invalid } from '../../src/base/errors.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { flag, integer } from '../../src/core/param-types.ts';
import { followFile } from '../../src/storage/files/follow.ts';
import { catPaths, KILOBYTE, params } from '../shared/fs/cat.ts';
import { eachEntry, matchesOf, PUT_SAMPLE } from '../shared/fs/operands.ts';

const USUAL_PAUSE_MS = 250;

export const fsTail = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-tail'],
  summary: 'Print the last kilobyte of a file',
  inLibrary: false,
  params: {
    f: param(flag, 'Then print what is appended to it, until it is removed or you stop the command'),
    s: param(integer(1), `With -f, the milliseconds between two looks; ${USUAL_PAUSE_MS} by default`),
    ...params,
  },
  examples: [[PUT_SAMPLE, 'fs -tail /tmp/customers.jsonl']],
  run({ f, s: pauseMs, path: paths }, { cluster: { namespace } }) {
    if (!f && pauseMs !== undefined) throw invalid('-s needs -f', 'add -f');
    if (!f) return catPaths(namespace, paths, -KILOBYTE);
    if (paths.flatMap((path) => matchesOf(namespace, path, true)).length > 1)
      throw invalid('-f follows one file', 'name only one');
    return eachEntry(namespace, paths, (node) => [
      { kind: 'bytes', chunks: followFile(namespace, node, KILOBYTE, pauseMs ?? USUAL_PAUSE_MS) },
    ]);
  },
});
