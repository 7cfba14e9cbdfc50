import { defineCommand, param } from '../src/core/command.ts';
import { listPaths } from './fs/ls.ts';
import { type TypedPath, typedPath } from './shared/fs/operands.ts';

function inFull({ absolute }: TypedPath): TypedPath {
  return { absolute, show: (shown) => shown };
}

export const ls = defineCommand({
  dialect: 'dbshell',
  words: ['ls'],
  summary: 'List files, directories and tables',
  params: { path: param(typedPath, 'Paths or patterns', { operand: 'only', many: true, default: '.' }) },
  examples: [['ls /']],
  run: (args, { cluster }) => listPaths(cluster.namespace, args.path.map(inFull), {}),
});
