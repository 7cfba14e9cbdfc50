import { invalid } from '../../src/base/errors.ts';
import type { Cluster } from '../../src/cluster/cluster.ts';
import { LogVolume } from '../../src/cluster/records/log-volume.ts';
import { readSwitches, type Switches, saveSwitches } from '../../src/recording/switches.ts';
import { defineCommand, param } from '../core/declare.ts';
import { boolean, integer, volumeName } from '../core/types.ts';
import { auditParams, auditSettingsFrom } from './volume-parts.ts';

export const AUDIT_SHOP = [
  'audit data -enabled true',
  'volume create -name shop -path /shop',
  'volume audit -name shop -enabled true -forceenable true',
];

function setSwitches({ volumes, caller }: Cluster, change: Partial<Switches>): void {
  volumes.requireClusterAction(caller, 'fc');
  if (change.data) LogVolume.ensure(volumes, caller);
  volumes.changeCatalog((catalog) => {
    saveSwitches(catalog.db, change);
    const record = LogVolume.find(volumes, caller)?.volume.record();
    if (!record || change.maxSizeGB === undefined) return;
    catalog.save({ ...record, settings: { ...record.settings, advisoryquota: change.maxSizeGB * 2 ** 30 } });
  });
}

export const auditCluster = defineCommand({
  dialect: 'maprcli',
  words: ['audit', 'cluster'],
  summary: 'Turn the auditing of administration on or off',
  details: "Each maprcli command is then logged, in mapr-cli-audit-log/ and logs/ of the cluster's folder.",
  params: { enabled: param(boolean, 'Whether to audit', { required: true }) },
  examples: [['audit cluster -enabled true']],
  run: ({ enabled }, { cluster }) => setSwitches(cluster, { cluster: Number(enabled) }),
});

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

export const auditInfo = defineCommand({
  dialect: 'maprcli',
  words: ['audit', 'info'],
  summary: 'Show whether administration and data are audited',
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
  run({ name, enabled, forceenable, ...others }, { cluster }) {
    const { volumes, caller } = cluster;
    const args = {
      ...others,
      ...(enabled !== undefined && { auditenabled: enabled }),
      ...(forceenable !== undefined && { forceauditenable: forceenable }),
    };
    if (Object.keys(args).length === 0)
      throw invalid('no setting is given', `as in "volume audit -name ${name} -enabled true"`);
    volumes.changeCatalog((catalog) =>
      volumes.modify(caller, name, auditSettingsFrom(args, cluster, catalog.require(name))),
    );
  },
});
