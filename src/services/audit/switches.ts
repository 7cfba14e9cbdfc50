// Turns the cluster's auditing on and off, and sets the limits of its logs.
import type { Cluster } from '../../cluster/cluster.ts';
import { type Switches, saveSwitches } from '../../storage/audit-outbox/switches.ts';
import { LogVolume } from '../log-volume/log-volume.ts';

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
