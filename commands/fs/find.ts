import { posix } from 'node:path';
import { defineCommand, param } from '../../src/core/command.ts';
import type { Output } from '../../src/core/output.ts';
import { flag, text } from '../../src/core/param-types.ts';
import { nameMatcher } from '../../src/storage/files/glob.ts';
import { isDirectory, type Node } from '../../src/storage/files/node.ts';
import { eachTarget, pathsOrHere, showTree } from '../shared/fs/operands.ts';

export const fsFind = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-find'],
  summary: 'Print the paths at and below a path whose names match',
  params: {
    path: pathsOrHere,
    name: param(text('pattern'), 'The name must match this'),
    iname: param(text('pattern'), 'The same, in any case'),
    print: param(flag, 'End each path with a newline, as is done by default', { conflicts: ['print0'] }),
    print0: param(flag, 'End each path with a NUL'),
  },
  examples: [["fs -find / -name 'a*'"]],
  run({ path, name, iname, print0 }, { cluster: { namespace } }) {
    const exact = name === undefined ? () => true : nameMatcher(name);
    const loose = iname === undefined ? () => true : nameMatcher(iname.toLowerCase());
    const matches = (base: string): boolean => exact(base) && loose(base.toLowerCase());
    return eachTarget(namespace, path, function* (top, typed) {
      const show = (nodes: readonly Node[]): Output => {
        const lines = nodes.filter((node) => matches(posix.basename(node.path))).map((node) => typed.show(node.path));
        if (print0) return { kind: 'bytes', chunks: lines.map((line) => Buffer.from(`${line}\0`)) };
        return { kind: 'text', lines, rows: lines.map((line) => ({ path: line })) };
      };
      yield show([top]);
      if (isDirectory(top)) yield* showTree(namespace, top, typed, {}, show);
    });
  },
});
