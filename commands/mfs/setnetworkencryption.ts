import { defineCommand, param } from '../../src/core/command.ts';
import { changeSettings } from '../../src/storage/files/attributes.ts';
import { changeTargets, oneOperand, pathsParam } from '../shared/fs/operands.ts';
import { onOrOff } from '../shared/mfs.ts';

export const mfsSetNetworkEncryption = defineCommand({
  dialect: 'hadoop',
  words: ['mfs', '-setnetworkencryption'],
  summary: "Set the flag for encryption between nodes, which a directory's new entries inherit",
  params: { state: param(onOrOff, 'on or off', { ...oneOperand, recorded: true }), path: pathsParam },
  examples: [['mfs -setnetworkencryption on /apps']],
  run: (args, { cluster: { namespace } }) =>
    changeTargets(namespace, args, (node) =>
      changeSettings(namespace, node, { encrypted: Number(args.state === 'on') }),
    ),
});
