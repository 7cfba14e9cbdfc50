// The fields of "volume list" and "volume info".
import { formatLongDay, formatSecond, formatZone } from '../../../src/base/dates.ts';
import { once } from '../../../src/base/lazy.ts';
import type { Cluster } from '../../../src/cluster/cluster.ts';
import { type Field, Listing } from '../../../src/core/listing.ts';
import type { Cell } from '../../../src/core/output.ts';
import { bytesSavedByCompression } from '../../../src/storage/files/inodes.ts';
import { Schedules } from '../../../src/storage/schedules/schedules.ts';
import { bytesHeldByAll } from '../../../src/storage/sqlite/history.ts';
import type { VolumeRecord } from '../../../src/storage/volumes/catalog.ts';
import { isSnapshot, readHolds } from '../../../src/storage/volumes/holds.ts';
import type { VolumeSettings } from '../../../src/storage/volumes/settings.ts';
import type { Volume } from '../../../src/storage/volumes/volume.ts';
import { asWarning } from '../../../src/storage/volumes/volumes.ts';
import { aclCell } from '../acl.ts';
import { inMegabytes, quotaInMegabytes } from '../sizes.ts';
import { auditFields } from './audit-params.ts';
import { mirrorFields } from './mirror-fields.ts';
import { tierFields } from './tier-fields.ts';

/** A volume, with the facts that need its file or its parent's left until they are asked for. */
export interface VolumeItem extends VolumeRecord {
  readonly cluster: Cluster;
  isMounted(): boolean;
  /** These two are for sums, in which an unavailable volume counts as empty and gets a warning. */
  usedBytes(): number;
  logicalBytes(): number;
  /** `logical` is before compression, and `snapshot` is the old versions that snapshots keep. */
  readonly bytes: Readonly<Record<'used' | 'logical' | 'snapshot' | 'total', () => number>>;
}

function ifAvailable<T>({ volumes, caller }: Cluster, { id }: VolumeRecord, read: () => T): T | undefined {
  return volumes.ifAvailable(id, read, asWarning(caller));
}

export function volumeItem(cluster: Cluster, record: VolumeRecord): VolumeItem {
  const measured = (bytesOf: (volume: Volume) => number): (() => number) =>
    once(() => cluster.volumes.inspect(record.id, bytesOf));
  const used = measured((volume) => volume.usedBytes());
  const logical = measured(({ db }) => used() + bytesSavedByCompression(db));
  const snapshot = measured(({ db }) => bytesHeldByAll(db));
  return {
    ...record,
    cluster,
    isMounted: once(() => cluster.mounts.isMounted(record)),
    usedBytes: () => ifAvailable(cluster, record, used) ?? 0,
    logicalBytes: () => ifAvailable(cluster, record, logical) ?? 0,
    bytes: { used, logical, snapshot, total: () => used() + snapshot() },
  };
}

type VolumeField = Field<VolumeItem>;
type Names = Omit<VolumeField, 'get'>;

/** The vendor prints most settings in quotes, numbers too. */
function setting(key: keyof VolumeSettings, names: Partial<Names> = {}): VolumeField {
  return { name: key, ...names, get: ({ settings }) => settings[key]?.toString() };
}

function count(key: keyof VolumeSettings, names: Partial<Names> = {}): VolumeField {
  return setting(key, { isNumeric: true, ...names });
}

function used(names: Names, figure: keyof VolumeItem['bytes'] = 'used'): VolumeField {
  return { ...names, isNumeric: true, get: (volume) => String(inMegabytes(volume.bytes[figure]())) };
}

function quota(key: 'quota' | 'advisoryquota', names: Partial<Names>): VolumeField {
  return { name: key, ...names, isNumeric: true, get: ({ settings }) => String(quotaInMegabytes(settings[key])) };
}

/** The same for every volume, since each is one file. */
function always(value: Cell, names: Names): VolumeField {
  return { ...names, isNumeric: value !== '' && !Array.isArray(value), get: () => value };
}

function snapshotCountOf({ cluster, id }: VolumeItem): string {
  return String(cluster.volumes.inspect(id, ({ db }) => readHolds(db).filter(isSnapshot).length));
}

function scheduleNameOf({ cluster, settings: { schedule } }: VolumeItem): string {
  return schedule ? new Schedules(cluster.volumes).require(schedule).name : '';
}

function trackingStartOf({ settings: { atimeTrackingStartTime: start } }: VolumeItem): Cell | undefined {
  return start === undefined ? undefined : `${formatSecond(start)} ${formatZone(start)}`;
}

/** The row of an unavailable volume lacks the fields that come from its file. */
function whileAvailable(fields: readonly VolumeField[]): VolumeField[] {
  return fields.map((field) => ({ ...field, get: (item) => ifAvailable(item.cluster, item, () => field.get(item)) }));
}

export const volumeListing = new Listing<VolumeItem>(
  whileAvailable([
    { name: 'volumename', short: 'n', get: ({ name }) => name },
    { name: 'volumeid', short: 'id', isNumeric: true, get: ({ id }) => id },
    { name: 'mountdir', short: 'p', sortKey: 'volumemountdir', get: ({ mountPath }) => mountPath },
    { name: 'mounted', short: 'mt', isNumeric: true, get: (volume) => Number(volume.isMounted()) },
    { name: 'creator', short: 'on', sortKey: 'volumeowner', get: ({ creator }) => creator },
    { name: 'createTime', sortKey: 'volumecreatetime', isNumeric: true, get: ({ created }) => created },
    { name: 'accesstime', short: 'va', get: ({ cluster, id }) => formatLongDay(cluster.volumes.lastWritten(id)) },
    setting('ae', { name: 'aename', short: 'aen', sortKey: 'volumeaename' }),
    { name: 'aetype', short: 'aet', sortKey: 'volumeaetype', isNumeric: true, get: ({ settings }) => settings.aetype },
    setting('topology', { name: 'rackpath', short: 'rp', sortKey: 'volumerackpath' }),
    { name: 'volumetype', short: 't', isNumeric: true, get: ({ settings }) => (settings.source ? 1 : 0) },
    {
      name: 'mirrortype',
      short: 'mrt',
      isNumeric: true,
      get: ({ settings }) => (settings.isFixedMirror ? 1 : settings.source ? 2 : 3),
    },
    {
      name: 'readonly',
      short: 'ro',
      isNumeric: true,
      get: ({ settings }) => (settings.readonly || settings.source ? '1' : '0'),
    },
    quota('quota', { short: 'qta', sortKey: 'volumequota' }),
    quota('advisoryquota', { short: 'aqt', sortKey: 'volumequotaadvisory' }),
    used({ name: 'used', short: 'dsu', sortKey: 'volumeused' }),
    used({ name: 'logicalUsed', short: 'dlu', sortKey: 'volumelogicalused' }, 'logical'),
    used({ name: 'snapshotused', short: 'ssu' }, 'snapshot'),
    used({ name: 'totalused', short: 'tsu', sortKey: 'volumetotalused' }, 'total'),
    { name: 'snapshotcount', short: 'sc', sortKey: 'volumesnapshotcount', isNumeric: true, get: snapshotCountOf },
    always('1', { name: 'numcontainers', short: 'nc' }),
    used({ name: 'nameContainerSizeMB' }),
    count('replication', { name: 'numreplicas', short: 'drf', sortKey: 'volumenumreplicas' }),
    count('minreplication', { name: 'minreplicas', short: 'mrf', sortKey: 'volumeminreplicas' }),
    count('nsreplication', { name: 'nsNumReplicas' }),
    count('nsminreplication', { name: 'nsMinReplicas' }),
    setting('replicationtype'),
    always([0, 100, 0, 0, 0, 0, 0, 0, 0, 0, 0], { name: 'actualreplication', short: 'arf' }),
    always(false, { name: 'needsGfsck' }),
    {
      name: 'scheduleid',
      short: 'sid',
      sortKey: 'volumeschedule',
      isNumeric: true,
      get: ({ settings }) => settings.schedule ?? 0,
    },
    { name: 'schedulename', short: 'sn', get: scheduleNameOf },
    { name: 'mirrorscheduleid', isNumeric: true, get: ({ settings }) => settings.mirrorschedule ?? 0 },
    { name: 'mirrorthrottle', isNumeric: true, get: ({ settings }) => String(Number(settings.mirrorthrottle ?? true)) },
    { name: 'volumeAces', get: ({ settings: { readAce, writeAce } }) => ({ readAce, writeAce }) },
    { name: 'acl', get: ({ settings }) => aclCell(settings.acl) },
    setting('allowgrant', { name: 'allowGrant', short: 'ag' }),
    ...auditFields,
    { name: 'atimeUpdateInterval', isNumeric: true, get: ({ settings }) => String(settings.atimeUpdateInterval ?? 0) },
    { name: 'atimeTrackingStartTime', get: trackingStartOf },
    setting('ectopology'),
    { name: 'localpath', get: ({ settings, mountPath }) => settings.localvolumehost && mountPath },
    setting('localvolumehost'),
    count('localvolumeport'),
    setting('tenantuser'),
    setting('label'),
    setting('nslabel'),
    setting('wiresecurityenabled'),
    count('maxinodesalarmthreshold'),
    count('rereplicationtimeoutsec'),
    count('criticalrereplicationtimeoutsec'),
    count('containerallocationfactor'),
    setting('enforceminreplicationforio'),
    { name: 'securityPolicy', isList: true, get: ({ settings }) => settings.securitypolicy?.join(',') || undefined },
    setting('enforcementmode', { name: 'enforcementMode' }),
    ...tierFields,
    ...mirrorFields,
  ]),
  ['volumename', 'mountdir', 'mounted', 'used', 'quota', 'readonly', 'creator'],
);
