import { posix } from 'node:path';
import { formatMode } from '../../src/access/mode.ts';
import { invalid } from '../../src/base/errors.ts';
import { noteAttributesRead, readAttributes } from '../../src/fs/auditing.ts';
import { explainAccess } from '../../src/fs/explain.ts';
import { expandGlob, nameMatcher } from '../../src/fs/glob.ts';
import type { Namespace } from '../../src/fs/namespace.ts';
import { isDirectory, type Node, replicationOf } from '../../src/fs/node.ts';
import { datasetRulings } from '../access/table-rulings.ts';
import { defineCommand, param } from '../core/declare.ts';
import { failsUnless, type Output, say } from '../core/output.ts';
import { flag, text } from '../core/types.ts';
import { eachEntry, eachTarget, operands, pathsOrHere, showTree, typedPath, typedPathFrom } from './operands.ts';

export const fsTest = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-test'],
  summary: 'Exit with 0 if a path is as asked, and with 1 if not',
  params: {
    e: param(flag, 'It exists', { conflicts: ['d', 'f', 's', 'z', 'r', 'w'] }),
    d: param(flag, 'It is a directory', { conflicts: ['f', 's', 'z', 'r', 'w'] }),
    f: param(flag, 'It is a file', { conflicts: ['s', 'z', 'r', 'w'] }),
    s: param(flag, 'It is not empty', { conflicts: ['z', 'r', 'w'] }),
    z: param(flag, 'It is empty', { conflicts: ['r', 'w'] }),
    r: param(flag, 'You may read it', { conflicts: ['w'] }),
    w: param(flag, 'You may write to it'),
    path: param(typedPath, 'A path or a pattern', { operand: 'only', required: true }),
  },
  examples: [['fs -test -d /apps']],
  run({ e, d, f, s, z, r, w, path }, { cluster: { namespace } }) {
    if (!(e || d || f || s || z || r || w)) throw invalid('No test flag given', 'give one of -e -d -f -s -z -r -w');
    const passes = (node: Node): boolean => {
      if (r || w) {
        if (!namespace.resolve(node)) return false;
        const rulings = explainAccess(namespace, node.path, r ? 'read' : 'write', datasetRulings(namespace.caller));
        return rulings.every(({ allows }) => allows);
      }
      if (d || f) return node.inode.kind === (d ? 'directory' : 'file');
      return e === true || namespace.sizeOf(node) > 0 === (s === true);
    };
    const nodes = expandGlob(namespace, path.absolute);
    for (const node of nodes) (r || w ? noteAttributesRead : readAttributes)(namespace.caller, node);
    return failsUnless(nodes.length > 0 && nodes.every(passes));
  },
});

function formatUtc(millis: number): string {
  return new Date(millis).toISOString().slice(0, -5).replace('T', ' ');
}

function statFields(namespace: Namespace, node: Node): Record<string, string | number> {
  const { kind, mode, owner, ownerGroup, chunkSize, modified, accessed } = node.inode;
  return {
    a: mode.toString(8),
    A: formatMode(mode),
    b: namespace.sizeOf(node),
    F: kind === 'file' ? 'regular file' : kind,
    g: ownerGroup,
    n: posix.basename(node.path),
    o: chunkSize,
    r: isDirectory(node) ? 0 : replicationOf(node),
    u: owner,
    x: formatUtc(accessed),
    X: accessed,
    y: formatUtc(modified),
    Y: modified,
  };
}

export const fsStat = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-stat'],
  summary: 'Print facts about paths, in a format',
  details:
    'A first word that holds % is the format: %n name, %b bytes, %F kind, %u owner, %g group, %a and %A mode, ' +
    '%o chunk size, %r copies, %y and %Y time of change (the default is %y, in UTC), %x and %X time of access.',
  params: { path: param(text('path', 'path'), 'The format, if any; then paths or patterns', operands) },
  examples: [["fs -stat '%n %F %a' /apps"]],
  run({ path: words }, { cluster: { namespace }, session }) {
    const [format = '', ...typed] = words.length > 1 && words[0]?.includes('%') ? words : ['%y', ...words];
    const paths = typed.map((path) => typedPathFrom(path, session.workingDirectory));
    return eachEntry(namespace, paths, (node) => {
      readAttributes(namespace.caller, node);
      const fields = statFields(namespace, node);
      return [say(format.replace(/%(.)/gs, (_, letter: string) => String(fields[letter] ?? letter)))];
    });
  },
});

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
        if (print0) return { kind: 'bytes', pieces: lines.map((line) => Buffer.from(`${line}\0`)) };
        return { kind: 'text', lines, rows: lines.map((line) => ({ path: line })) };
      };
      yield show([top]);
      if (isDirectory(top)) yield* showTree(namespace, top, typed, {}, show);
    });
  },
});
