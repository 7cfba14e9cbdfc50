import { defineCommand, param } from '../../src/core/command.ts';
import { boolean } from '../../src/core/param-types.ts';
import { setSwitches } from '../../src/services/audit/switches.ts';

export const auditCluster = defineCommand({
  dialect: 'maprcli',
  words: ['audit', 'cluster'],
  summary: 'Turn the auditing of administration on or off',
  details: "Each maprcli command is then logged, in mapr-cli-audit-log/ and logs/ of the cluster's folder.",
  params: { enabled: param(boolean, 'Whether to audit', { required: true }) },
  examples: [['audit cluster -enabled true']],
  run: ({ enabled }, { cluster }) => setSwitches(cluster, { cluster: Number(enabled) }),
});
