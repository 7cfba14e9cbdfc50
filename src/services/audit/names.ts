import type { Cluster } from '../../cluster/cluster.ts';
import { userWithUid } from '../../storage/audit-outbox/switches.ts';
import { fidOf, inodeOfFid } from '../../storage/files/fid.ts';
import { type InodeSet, readInodeSet, readNames } from '../../storage/files/inodes.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import { commandLogFiles } from './command-log-files.ts';
import { FidHistory, type Place } from './fid-history.ts';
import type { AuditFile } from './log-files.ts';
import { fromBytes, recordBatches, volumeTest } from './log-lines.ts';

/** The name of an account of this machine. */
export type AccountName = (uid: number) => string | undefined;

/** The top directory of a volume, here and on a cluster. */
const TOP_FID = /^\d+\.16\.2$/;
/** Past this many fids that are gone, listing those that exist is faster than asking for each. */
const MISSES_BEFORE_LISTING = 1000;
const MOST_DIRECTORIES = 50_000;
/** More than a path of 4096 bytes can have. Only a damaged log leads in a circle. */
const DEEPEST = 2048;

export function userNamer({ volumes }: Cluster, accountName: AccountName): (uid: string) => string | undefined {
  return (uid) =>
    /^\d{1,15}$/.test(uid) ? (userWithUid(volumes.catalog.db, Number(uid)) ?? accountName(Number(uid))) : undefined;
}

/** What the CLDB log last said of a volume that is gone. */
function lastKnown({ volumes }: Cluster, id: string): { name?: string | undefined; mountPath?: string | undefined } {
  let [name, mountPath]: (string | undefined)[] = [];
  const isOfVolume = volumeTest(id);
  for (const file of commandLogFiles(volumes, 'cldb')) {
    for (const records of recordBatches(file, () => {})) {
      for (const line of records.filter(isOfVolume)) {
        const { operation, properties = [], status } = JSON.parse(fromBytes(line)) as CldbRecord;
        const given = (wanted: string): string | undefined =>
          properties.find(({ property }) => property === wanted)?.value;
        if (status !== 0 || !/^volume(Create|Mount|Rename)$/.test(operation)) continue;
        name = given('newname') ?? given('name');
        mountPath = given('path') ?? mountPath;
      }
    }
  }
  return { name, mountPath };
}

interface CldbRecord {
  readonly operation: string;
  readonly properties?: readonly { property: string; value: string }[];
  readonly status: number;
}

interface Naming {
  /** For a volume that is gone. */
  readonly volumeName?: string | undefined;
  /** A fid that has no name stands for itself, also at the start of a path. */
  readonly keepsUnknown?: boolean;
}

/** Turns the fids of one volume into paths: by the volume as it is now, and else by its logs. */
export class VolumeNames {
  readonly name: string | undefined;
  /** What the paths in it start with. */
  private readonly top: string;
  private readonly record: VolumeRecord | undefined;
  private history: FidHistory | undefined;
  private misses = 0;
  private existing: InodeSet | undefined;
  private readonly directories = new Map<string, string | undefined>();

  constructor(
    private readonly cluster: Cluster,
    readonly id: string,
    private readonly files: readonly AuditFile[],
    private readonly options: Naming = {},
  ) {
    const { catalog } = cluster.volumes;
    this.record = catalog.byId(Number(id));
    const { name, mountPath } = this.record
      ? { name: this.record.name, mountPath: cluster.mounts.pathOf(this.record) }
      : lastKnown(cluster, id);
    this.name = options.volumeName ?? name;
    this.top = mountPath ? mountPath.replace(/\/+$/, '') : `${this.name ?? id}:`;
  }

  pathOf(fid: string, depth = 0): string | undefined {
    if (TOP_FID.test(fid)) return this.top.endsWith(':') || this.top === '' ? `${this.top}/` : this.top;
    const place = depth < DEEPEST ? this.placeOf(fid) : undefined;
    return place ? this.pathIn(place, depth + 1) : this.options.keepsUnknown ? fid : undefined;
  }

  pathIn({ parentFid, name }: Place, depth = 0): string | undefined {
    const { directories } = this;
    if (!directories.has(parentFid)) {
      const path = this.pathOf(parentFid, depth)?.replace(/\/$/, '');
      if (directories.size >= MOST_DIRECTORIES) directories.clear();
      directories.set(parentFid, path);
    }
    const directory = directories.get(parentFid);
    return directory === undefined ? undefined : `${directory}/${name}`;
  }

  close(): void {
    this.history?.discard();
  }

  private placeOf(fid: string): Place | undefined {
    const { cluster, record } = this;
    const present = record && this.presentPlace(record.id, fid);
    if (present) return present;
    this.history ??= new FidHistory(cluster.volumes.catalog.db, this.files, this.id, record !== undefined);
    return this.history.placeOf(fid);
  }

  private presentPlace(id: number, fid: string): Place | undefined {
    const { volumes } = this.cluster;
    const ino = inodeOfFid(id, fid);
    if (ino === undefined || this.existing?.has(ino) === false) return undefined;
    const [entry] = volumes.inspect(id, ({ db }) => readNames(db, ino));
    if (!entry && ++this.misses === MISSES_BEFORE_LISTING)
      this.existing = volumes.inspect(id, ({ db }) => readInodeSet(db));
    return entry && { parentFid: fidOf(id, entry.parent), name: entry.name };
  }
}
