import { invalid } from '../../src/base/errors.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { boolean, integer } from '../../src/core/param-types.ts';
import { setSwitches } from '../../src/services/audit/switches.ts';

export const auditData = defineCommand({
  dialect: 'maprcli',
  words: ['audit', 'data'],
  summary: 'Turn the auditing of files and tables on or off; settings that are not named stay',
  details: 'A volume needs its own switch too, and an entry its audit bit unless the volume forces auditing.',
  params: {
    enabled: param(boolean, 'Whether to audit; at first it is off'),
    maxsize: param(integer(1, 1_000_000), 'The GB of logs past which an alarm is raised; 32 at first'),
    retention: param(integer(1, 36_500), 'The days for which logs and metrics are kept; 30 at first'),
  },
  examples: [['audit data -enabled true -retention 90']],
  run({ enabled, maxsize, retention }, { cluster }) {
    if ((enabled ?? maxsize ?? retention) === undefined)
      throw invalid('no setting is given', 'as in "audit data -enabled true"');
    setSwitches(cluster, {
      ...(enabled !== undefined && { data: Number(enabled) }),
      ...(maxsize && { maxSizeGB: maxsize }),
      ...(retention && { retentionDays: retention }),
    });
  },
});
