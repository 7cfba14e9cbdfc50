import { defineCommand, type ParamType, param } from '../../src/core/command.ts';
import { principal } from '../../src/core/param-types.ts';
import { changeOwners } from '../../src/storage/files/attributes.ts';
import { changeTargets, oneOperand, pathsParam, recursive } from '../shared/fs/operands.ts';

const owners: ParamType<{ owner?: string; ownerGroup?: string }> = {
  placeholder: 'user:group',
  parse(typed, context) {
    const [, user, group] = /^([^:]*):?(.*)$/s.exec(typed) ?? [];
    return {
      ...((user || !group) && { owner: principal.parse(user ?? '', context) }),
      ...(group && { ownerGroup: principal.parse(group, context) }),
    };
  },
};

export const fsChangeOwner = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-chown'],
  summary: 'Change the owner, the group, or both',
  params: { R: recursive, owner: param(owners, 'user, user:group or :group', oneOperand), path: pathsParam },
  examples: [['fs -chown -R ana:sales /apps']],
  run: (args, { cluster: { namespace } }) =>
    changeTargets(namespace, args, (node) => changeOwners(namespace, node, args.owner)),
});
