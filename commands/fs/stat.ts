import { posix } from 'node:path';
import { defineCommand, param } from '../../src/core/command.ts';
import { say } from '../../src/core/output.ts';
import { text } from '../../src/core/param-types.ts';
import { formatMode } from '../../src/storage/access/mode.ts';
import { readAttributes } from '../../src/storage/files/auditing.ts';
import type { Namespace } from '../../src/storage/files/namespace.ts';
import { isDirectory, type Node, replicationOf } from '../../src/storage/files/node.ts';
import { eachEntry, operands, typedPathFrom } from '../shared/fs/operands.ts';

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
    const paths = typed.map((path) => typedPathFrom(path, session.state.workingDirectory));
    return eachEntry(namespace, paths, (node) => {
      readAttributes(namespace.caller, node);
      const fields = statFields(namespace, node);
      return [say(format.replace(/%(.)/gs, (_, letter: string) => String(fields[letter] ?? letter)))];
    });
  },
});
