import { Errno, invalid, MaprError } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import type { MirrorSource, VolumeSettings } from '../../storage/volumes/settings.ts';

/** A volume, in whichever cluster of the home. */
export interface Located {
  readonly cluster: Cluster;
  readonly record: VolumeRecord;
}

export function sourceNaming({ cluster, record: { name, id, uuid } }: Located): MirrorSource {
  return { name, id, uuid, cluster: cluster.volumes.clusterName };
}

/** It is found by its identity, so a renamed source still counts and a new volume of its name does not. */
export function findSource(home: Cluster, source: MirrorSource): Located | undefined {
  if (!home.clusters.has(source.cluster)) return undefined;
  const cluster = home.other(source.cluster);
  const record = cluster.volumes.catalog.byId(source.id);
  return record?.uuid === source.uuid ? { cluster, record } : undefined;
}

export function requireSource(home: Cluster, mirror: VolumeRecord, source: MirrorSource): Located {
  const found = findSource(home, source);
  if (found) return found;
  throw new MaprError(
    Errno.notFound,
    `the source of ${mirror.name}, ${source.name}@${source.cluster}, is not in this home`,
    {
      hint: `choose another with "volume modify -name ${mirror.name} -source <volume>@<cluster>", or promote it with -type rw`,
    },
  );
}

/** A volume, then the one that it mirrors, and so on. */
export function chainFrom(start: Located): Located[] {
  const chain: Located[] = [];
  // Two processes can each close half of a circle.
  const isNew = ({ record }: Located): boolean => !chain.some((each) => each.record.uuid === record.uuid);
  for (let next: Located | undefined = start; next && isNew(next); ) {
    chain.push(next);
    const { source }: VolumeSettings = next.record.settings;
    next = source && findSource(next.cluster, source);
  }
  return chain;
}

export function requireAlikeInTiering(source: VolumeRecord, isMirrorTiered: boolean): void {
  const isSourceTiered = source.settings.tieringenable === true;
  if (isSourceTiered === isMirrorTiered) return;
  throw invalid(
    `volume ${source.name} is ${isSourceTiered ? '' : 'not '}tiered, and so must its mirror ${isSourceTiered ? 'be' : 'not be'}`,
    `create the mirror ${isSourceTiered ? 'with' : 'without'} -tieringenable true`,
  );
}
