import { defineCommand, param } from '../src/core/command.ts';
import { path } from '../src/core/param-types.ts';
import { expandGlob, isGlob } from '../src/storage/files/glob.ts';
import { isDirectory } from '../src/storage/files/namespace.ts';

const CREATE_STAFF = 'create /apps/staff';

export const list = defineCommand({
  dialect: 'dbshell',
  words: ['list'],
  summary: 'List the tables in a directory, or those that match a pattern',
  params: { path: param(path, 'A directory or a pattern', { operand: 'only', default: '.' }) },
  examples: [[CREATE_STAFF, 'list /apps', "list '/*/st*'"]],
  run({ path: pattern }, { cluster: { namespace } }) {
    const matches = isGlob(pattern) ? expandGlob(namespace, pattern) : [namespace.require(pattern)];
    const paths = matches
      .flatMap((node) => (isDirectory(node) ? namespace.list(node) : node))
      .filter(({ inode }) => inode.kind === 'table')
      .map((node) => node.path);
    return {
      kind: 'text',
      lines: [...paths, `${paths.length} table(s) found.`],
      rows: paths.map((table) => ({ table })),
    };
  },
});
