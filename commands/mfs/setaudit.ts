import { defineCommand, param } from '../../src/core/command.ts';
import { setAuditBit } from '../../src/storage/files/attributes.ts';
import { changeTargets, oneOperand, pathsParam } from '../shared/fs/operands.ts';
import { onOrOff } from '../shared/mfs.ts';

export const mfsSetAudit = defineCommand({
  dialect: 'hadoop',
  words: ['mfs', '-setaudit'],
  summary: "Set the audit bit, which a directory's new entries inherit; for administrators only",
  params: { state: param(onOrOff, 'on or off', oneOperand), path: pathsParam },
  examples: [['mfs -setaudit on /apps']],
  run: (args, { cluster: { namespace } }) =>
    changeTargets(namespace, args, (node) => void setAuditBit(namespace, node, args.state === 'on')),
});
