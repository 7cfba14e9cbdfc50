import type { Cluster } from '../../../src/cluster/cluster.ts';
import { LogVolume } from '../../../src/services/log-volume/log-volume.ts';
import { type Switches, saveSwitches } from '../../../src/storage/audit-outbox/switches.ts';

export const AUDIT_SHOP = [
  'audit data -enabled true',
  'volume create -name shop -path /shop',
  'volume audit -name shop -enabled true -forceenable true',
];

export function setSwitches({ volumes, caller }: Cluster, change: Partial<Switches>): void {
  volumes.requireClusterAction(caller, 'fc');
  if (change.data) LogVolume.ensure(volumes, caller);
  volumes.changeCatalog((catalog) => {
    saveSwitches(catalog.db, change);
    const record = LogVolume.find(volumes, caller)?.volume.record();
    if (!record || change.maxSizeGB === undefined) return;
    catalog.save({ ...record, settings: { ...record.settings, advisoryquota: change.maxSizeGB * 2 ** 30 } });
  });
}
