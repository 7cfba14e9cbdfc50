import { defineCommand, param } from '../../src/core/command.ts';
import { principal } from '../../src/core/param-types.ts';
import { changeOwners } from '../../src/storage/files/attributes.ts';
import { changeTargets, oneOperand, pathsParam, recursive } from '../shared/fs/operands.ts';

export const fsChangeGroup = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-chgrp'],
  summary: 'Change the group',
  params: { R: recursive, group: param(principal, 'The new group', oneOperand), path: pathsParam },
  examples: [['fs -chgrp sales /apps']],
  run: (args, { cluster: { namespace } }) =>
    changeTargets(namespace, args, (node) => changeOwners(namespace, node, { ownerGroup: args.group })),
});
