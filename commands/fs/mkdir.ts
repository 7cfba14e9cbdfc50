import { defineCommand, param } from '../../src/core/command.ts';
import { flag } from '../../src/core/param-types.ts';
import { attempt, operands, typedPath } from '../shared/fs/operands.ts';

export const fsMakeDirectory = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-mkdir'],
  summary: 'Make directories',
  params: {
    p: param(flag, 'Make missing parents too, and accept a directory that exists'),
    path: param(typedPath, 'The directories to make', operands),
  },
  examples: [['fs -mkdir -p /apps/shop/incoming']],
  *run({ p: withParents, path: paths }, { cluster: { namespace } }) {
    for (const path of paths) {
      yield* attempt(path, () => {
        if (withParents) namespace.ensureDirectory(path.absolute);
        else namespace.makeDirectory(path.absolute);
      });
    }
  },
});
