// `fsck --repair`: builds a sound file from the readable rows of a damaged volume and from a mirror or a dump, and puts
// it in the place of the damaged one.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { formatFileTime } from '../../base/dates.ts';
import { Errno, invalid, MaprError } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { pathIfAny } from '../../storage/files/check.ts';
import { fidOf } from '../../storage/files/fid.ts';
import { followInodeNumbers } from '../../storage/files/inodes.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import { currentEpochs, epochTableSchema } from '../../storage/sqlite/epochs.ts';
import { writeRefusal } from '../../storage/sqlite/failures.ts';
import { tryLock } from '../../storage/sqlite/lock-file.ts';
import { createDatabase, openDatabase } from '../../storage/sqlite/migrate.ts';
import { overwrite } from '../../storage/sqlite/overwrite.ts';
import { PageReader } from '../../storage/sqlite/pages.ts';
import { openScratchFolder, type ScratchFolder } from '../../storage/sqlite/scratch.ts';
import { storedTableNames, storedTables } from '../../storage/sqlite/stored-tables.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import { isSnapshot, lastReceived, readHolds } from '../../storage/volumes/holds.ts';
import { unpackDump } from '../mirrors/dump-file.ts';
import type { Located } from '../mirrors/sources.ts';
import type { ByteSource } from '../transfer/sources.ts';
import { checkVolume } from '../upkeep/fsck.ts';
import { borrow } from './borrow.ts';
import { kindOf, type Note, ownerOf, showRow } from './notes.ts';
import { COUNTERS, rebuild, settleCounters } from './rebuild.ts';
import { copySchema, type Damage, salvage } from './salvage.ts';

export interface RepairRequest {
  /** The name of a mirror, which may end in `@cluster`. */
  readonly mirror?: string | undefined;
  readonly dump?: ByteSource | undefined;
}

export interface Repaired {
  readonly notes: readonly Note[];
  /** The path of the damaged file, unless there was no file. */
  readonly aside: string | undefined;
}

interface Source {
  readonly name: string;
  readonly file: string;
  /** A mirror's state is read with its rows, since the mirror can run meanwhile. */
  readonly state?: string;
  /** Only a source that the user has chosen may replace the whole volume. */
  readonly isChosen: boolean;
}

function isSoundMirror({ cluster, record }: Located): boolean {
  const isSound = checkVolume(cluster, record, false).every(({ isHarmless }) => isHarmless);
  return isSound && lastReceived(cluster.volumes.get(record.id).db) !== undefined;
}

function mirrorSource({ cluster: { volumes }, record }: Located, isChosen: boolean): Source {
  return { name: `mirror ${record.name}`, file: volumes.fileOf(record.id), isChosen };
}

function namedMirror(home: Cluster, volume: VolumeRecord, text: string): Source {
  const [name = '', clusterName] = text.split('@');
  const cluster = clusterName === undefined ? home : home.other(clusterName);
  const record = cluster.volumes.catalog.require(name);
  cluster.volumes.requireAction(cluster.caller, record, 'dump');
  if (record.settings.source?.uuid !== volume.uuid)
    throw invalid(`volume ${name} is not a mirror of ${volume.name}`, 'name one that is, or give --dumpfile');
  if (isSoundMirror({ cluster, record })) return mirrorSource({ cluster, record }, true);
  throw invalid(`mirror ${name} has never run, or is damaged itself`, 'name another, or give --dumpfile');
}

/** The sound mirror in the volume's cluster that has run last. */
function newestMirror(cluster: Cluster, volume: VolumeRecord): Source | undefined {
  const { volumes } = cluster;
  const runTime = ({ id }: VolumeRecord): number => lastReceived(volumes.get(id).db)?.created ?? 0;
  const [record] = volumes.catalog
    .mirrorsOf(volume.id)
    .filter((each) => isSoundMirror({ cluster, record: each }))
    .sort((a, b) => runTime(b) - runTime(a));
  return record && mirrorSource({ cluster, record }, false);
}

function dumpSource({ volumes }: Cluster, volume: VolumeRecord, dump: ByteSource, file: string): Source {
  const { volume: dumped, base, state } = unpackDump(dump, file);
  if (dumped.uuid !== volume.uuid) {
    const cause = `the dump is of another volume, ${dumped.name}@${dumped.cluster}`;
    throw invalid(cause, `give a dump of ${volume.name}`).within(dump.name);
  }
  if (base !== null) {
    const hint =
      'give a full dump, or restore it and its increments with "volume dump restore -n" and name that mirror';
    throw invalid('the dump is incremental', hint).within(dump.name);
  }
  openDatabase(file, volumes.format, volumes.catalog.db.options).close();
  return { name: 'the dump', file, state, isChosen: true };
}

function* lossesOf(db: Database, damages: ReadonlyMap<string, Damage>): Generator<Note> {
  const hasSnapshots = readHolds(db).some(isSnapshot);
  for (const [name, { missing, gaps }] of damages) {
    const isPast = name.endsWith('_past');
    if ([...COUNTERS, 'index', 'regions'].includes(kindOf(name)) || (isPast && !hasSnapshots)) continue;
    const where = isPast ? ', in a snapshot' : '';
    // The mending names the bytes that a file lacks.
    for (const { key } of name === 'chunks' ? [] : missing)
      yield { outcome: 'lost', ino: ownerOf(db, name, key), problem: showRow(db, name, key) + where };
    for (const { after, before } of gaps) {
      const ends = [after && ` after ${showRow(db, name, after)}`, before && ` before ${showRow(db, name, before)}`];
      const what = name === 'holds' ? 'snapshots' : `rows of ${kindOf(name)}`;
      const problem = `any ${what} that were on an unreadable page${ends.filter(Boolean).join(' and')}${where}`;
      yield { outcome: 'lost', ino: ownerOf(db, name), problem };
    }
  }
}

class Repair {
  readonly notes: Note[] = [];

  constructor(
    private readonly cluster: Cluster,
    private readonly record: VolumeRecord,
    private readonly source: Source | undefined,
  ) {}

  /** Fills `salvaged` from the damaged file and the source, and then `fresh` from that. */
  build(damaged: string, salvaged: string, fresh: string): void {
    const { notes, record } = this;
    const damages = this.withFile(createDatabase, salvaged, (db) => this.gather(db, damaged));
    this.withFile(openDatabase, fresh, (db) => {
      db.transactionWith(salvaged, () =>
        rebuild(db, record, this.cluster.caller.now(), notes, damages.has('link_queue')),
      );
      for (const [at, note] of notes.entries()) {
        const { ino, path } = note;
        if (ino !== undefined && !path) notes[at] = { ...note, path: pathIfAny(db, ino) ?? fidOf(record.id, ino) };
      }
    });
  }

  private withFile<T>(open: typeof openDatabase, path: string, work: (db: Database) => T): T {
    const { format, catalog } = this.cluster.volumes;
    const db = open(path, format, catalog.db.options);
    try {
      db.exec('PRAGMA synchronous = OFF');
      db.favour('scans');
      return work(db);
    } finally {
      db.close();
    }
  }

  private gather(db: Database, damaged: string): ReadonlyMap<string, Damage> {
    const { source, notes } = this;
    const damages = existsSync(damaged) ? this.read(db, damaged) : undefined;
    if (existsSync(`${damaged}-wal`))
      notes.push({ outcome: 'lost', problem: "any changes that were only in the file's log" });
    if (!damages) this.takeWhole(db);
    else if (source) {
      db.transactionWith(source.file, () => {
        const state = source.state ?? readHolds(db, 'other').find(({ kind }) => kind === 'received')?.state ?? null;
        borrow(db, { name: source.name, state }, damages, notes);
        followInodeNumbers({ db, ...currentEpochs(db) });
      });
    }
    for (const note of damages ? lossesOf(db, damages) : []) notes.push(note);
    return damages ?? new Map();
  }

  /** Returns undefined if the file's schema cannot be read. */
  private read(db: Database, damaged: string): Map<string, Damage> | undefined {
    const reader = new PageReader(damaged, db.one<{ page_size: number }>('PRAGMA page_size').page_size);
    try {
      const { userVersion } = reader;
      if (userVersion && userVersion !== this.cluster.volumes.format.migrations.length)
        throw this.refusal(`its file has format ${userVersion}`, 'use the release of maprlite that wrote it');
      const roots = copySchema(reader, db);
      if (!roots) return undefined;
      return db.transaction(() => {
        const damages = salvage(reader, db, roots);
        const { uuid = this.record.uuid } = db.get<{ uuid: string }>('SELECT uuid FROM identity') ?? {};
        // Damage changes a character or two, and another volume's UUID differs in most.
        if ([...uuid].filter((character, at) => character !== this.record.uuid[at]).length > uuid.length / 2)
          throw this.refusal('the file is that of another volume', 'put the right file in its place');
        settleCounters(db);
        return damages;
      });
    } finally {
      reader.close();
    }
  }

  private takeWhole(db: Database): void {
    const { source } = this;
    if (!source?.isChosen) {
      throw this.refusal(
        'its file is missing, or the schema in it is beyond repair',
        `restore the file from a backup, or take all from an older copy with "fsck --repair --volume ${this.record.name}" and --mirror or --dumpfile`,
      );
    }
    db.transactionWith(source.file, () => {
      const present = new Set(storedTableNames(db));
      for (const table of storedTables(db, 'other')) {
        const { name, columnNames } = table;
        if (!present.has(name)) db.exec(epochTableSchema({ ...table, firstEpoch: 1 }));
        // A chunk that a mirror has offloaded is in the mirror's own tier.
        const where = name === 'chunks' ? 'length(data) > 0' : 'true';
        const columns = columnNames.join(', ');
        db.run(`INSERT INTO main.${name} (${columns}, epoch) SELECT ${columns}, 1 FROM other.${name} WHERE ${where}`);
      }
      db.run('UPDATE main.chunks SET remote = NULL, remoteBytes = NULL');
      followInodeNumbers({ db, ...currentEpochs(db) });
    });
    const problem = `all of it is from ${source.name}; later changes, its snapshots and its replication links are lost`;
    this.notes.push({ outcome: 'older', problem });
  }

  private refusal(cause: string, advice: string): MaprError {
    const { id, name } = this.record;
    return new MaprError(Errno.io, `no row of volume ${name} can be saved: ${cause}`, {
      place: this.cluster.volumes.fileOf(id),
      hint: `nothing was changed; ${advice}`,
    });
  }
}

function freeAsidePath(file: string, now: number): string {
  const wanted = `${file}.damaged.${formatFileTime(now)}`;
  let path = wanted;
  for (let count = 2; existsSync(path); count++) path = `${wanted}.${count}`;
  return path;
}

/** Writers wait while it runs, and readers go on. The caller must have checked the right to restore. */
export async function repairVolume(cluster: Cluster, record: VolumeRecord, request: RepairRequest): Promise<Repaired> {
  const { volumes, caller } = cluster;
  const { options } = volumes.catalog.db;
  const path = volumes.fileOf(record.id);
  const refusal = writeRefusal(path, volumes.folder);
  if (refusal) throw refusal;
  const lock = tryLock(volumes.lockFileOf(record.id, 'copy'), 0);
  if (!lock) {
    throw new MaprError(Errno.busy, `volume ${record.name} is being repaired, restored or mirrored into`, {
      hint: 'wait for that to end',
    });
  }
  let scratch: ScratchFolder | undefined;
  try {
    scratch = openScratchFolder(volumes.folder);
    const [salvaged, fresh] = [join(scratch.path, 'salvaged.db'), join(scratch.path, 'fresh.db')];
    const { dump, mirror } = request;
    const source = dump
      ? dumpSource(cluster, record, dump, join(scratch.path, 'dump.db'))
      : mirror === undefined
        ? newestMirror(cluster, record)
        : namedMirror(cluster, record, mirror);
    const repair = new Repair(cluster, record, source);
    const aside = freeAsidePath(path, caller.now());
    createDatabase(fresh, volumes.format, options).close();
    const build = (): void => repair.build(aside, salvaged, fresh);
    await overwrite({ path, aside, fresh, build }, options);
    return { notes: repair.notes, aside: existsSync(aside) ? aside : undefined };
  } finally {
    scratch?.remove();
    lock.close();
  }
}
