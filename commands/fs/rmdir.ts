import { Errno, hasId } from '../../src/base/errors.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { flag } from '../../src/core/param-types.ts';
import { eachEntry, pathsParam } from '../shared/fs/operands.ts';

export const fsRemoveDirectory = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-rmdir'],
  summary: 'Delete empty directories',
  params: { 'ignore-fail-on-non-empty': param(flag, 'Say nothing about one that is not empty'), path: pathsParam },
  examples: [['fs -mkdir /tmp/scratch', 'fs -rmdir /tmp/scratch']],
  run: (args, { cluster: { namespace } }) =>
    eachEntry(namespace, args.path, (node) => {
      try {
        namespace.removeEmptyDirectory(node);
      } catch (error) {
        if (!args['ignore-fail-on-non-empty'] || !hasId(error, Errno.notEmpty)) throw error;
      }
    }),
});
