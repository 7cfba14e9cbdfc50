import { invalid } from '../../src/base/errors.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { volumeName } from '../../src/core/param-types.ts';
import { modifyVolume } from '../../src/services/volumes/modify.ts';
import { AUDIT_SHOP } from '../shared/audit.ts';
import { auditParams } from '../shared/volume/audit-params.ts';

export const volumeAudit = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'audit'],
  summary: 'Set what is audited in a volume; settings that are not named stay',
  details: 'It changes no audit bit. Once a volume is audited, changing this takes full control of the cluster.',
  params: {
    name: param(volumeName, 'The name of the volume', { required: true }),
    enabled: auditParams.auditenabled,
    forceenable: auditParams.forceauditenable,
    coalesce: auditParams.coalesce,
    dataauditops: auditParams.dataauditops,
  },
  examples: [[...AUDIT_SHOP, 'volume audit -name shop -coalesce 5 -dataauditops --lookup,-getattr']],
  run({ name, enabled, forceenable, dataauditops, ...others }, { cluster }) {
    const settings = {
      ...others,
      ...(enabled !== undefined && { auditenabled: enabled }),
      ...(forceenable !== undefined && { forceauditenable: forceenable }),
    };
    if (Object.keys(settings).length === 0 && !dataauditops)
      throw invalid('no setting is given', `as in "volume audit -name ${name} -enabled true"`);
    cluster.volumes.changeCatalog(() => modifyVolume(cluster, name, { settings, auditedOperations: dataauditops }));
  },
});
