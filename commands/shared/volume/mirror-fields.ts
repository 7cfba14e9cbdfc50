// The listed fields of a mirror volume.
import type { Cluster } from '../../../src/cluster/cluster.ts';
import { isShown } from '../../../src/cluster/shown-volumes.ts';
import type { Field } from '../../../src/core/listing.ts';
import type { Cell } from '../../../src/core/output.ts';
import { type MirrorStatus, Mirrors } from '../../../src/services/mirrors/mirrors.ts';
import { chainFrom } from '../../../src/services/mirrors/sources.ts';
import type { VolumeRecord } from '../../../src/storage/volumes/catalog.ts';
import type { MirrorSource } from '../../../src/storage/volumes/settings.ts';
import { percentOf } from './job-fields.ts';

type Item = VolumeRecord & { readonly cluster: Cluster };
type Names = Omit<Field<Item>, 'get'>;

/** The sources of a mirror, nearest first, under their present names. One that is hidden or not in this home ends the list. */
export function shownSourcesOf(cluster: Cluster, record: VolumeRecord): MirrorSource[] {
  const chain = chainFrom({ cluster, record });
  const hidden = chain.slice(1).findIndex((each) => !isShown(each.cluster, each.record));
  return chain
    .slice(0, hidden < 0 ? undefined : hidden)
    .flatMap(({ record: { settings } }, at) =>
      settings.source ? { ...settings.source, name: chain[at + 1]?.record.name ?? settings.source.name } : [],
    );
}

function ofSource(names: Names, key: keyof MirrorSource, at = 0): Field<Item> {
  return { ...names, get: (item) => shownSourcesOf(item.cluster, item).at(at)?.[key] };
}

function ofRuns(names: Names, get: (status: MirrorStatus) => Cell): Field<Item> {
  return {
    ...names,
    isNumeric: true,
    get: (item) => item.settings.source && get(new Mirrors(item.cluster).status(item)),
  };
}

/** Only mirrors have them. */
export const mirrorFields: readonly Field<Item>[] = [
  ofSource({ name: 'mirrorSrcVolume', short: 'src' }, 'name'),
  ofSource({ name: 'mirrorSrcVolumeId', short: 'msi', isNumeric: true }, 'id'),
  ofSource({ name: 'mirrorSrcCluster', short: 'msc' }, 'cluster'),
  ofSource({ name: 'mirrorDataSrcVolume', short: 'mds' }, 'name', -1),
  ofRuns({ name: 'mirror-percent-complete', short: 'mpc' }, ({ job }) => (job ? percentOf(job) : 0)),
  ofRuns({ name: 'mirrorstatus', short: 'mst' }, ({ job }) =>
    !job || job.state === 'Success' ? 0 : job.state === 'Running' ? 1 : 2,
  ),
  ofRuns({ name: 'lastSuccessfulMirrorTime', short: 'lmt' }, ({ received }) => received?.created ?? 0),
  ofRuns({ name: 'mirrorId', short: 'mid' }, ({ received }) => received?.run ?? 0),
];
