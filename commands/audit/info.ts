import { defineCommand } from '../../src/core/command.ts';
import { readSwitches } from '../../src/storage/audit-outbox/switches.ts';

export const auditInfo = defineCommand({
  dialect: 'maprcli',
  words: ['audit', 'info'],
  summary: 'Show whether administration and data are audited',
  readOnly: true,
  params: {},
  examples: [['audit info -json']],
  run(_, { cluster: { volumes } }) {
    const switches = readSwitches(volumes.catalog.db);
    const retentionDays = String(switches.retentionDays);
    const data = { enabled: String(switches.data), maxSizeGB: String(switches.maxSizeGB), retentionDays };
    return {
      kind: 'rows',
      rows: [{ data, cluster: { enabled: String(switches.cluster), maxSizeGB: 'NA', retentionDays } }],
    };
  },
});
