// Creates full and incremental dumps of a volume, for `volume dump create` and for remote mirrors.
import { closeSync, fstatSync, openSync } from 'node:fs';
import { notAhead } from '../../base/clock.ts';
import { DAY_MS } from '../../base/dates.ts';
import { readDescriptor } from '../../base/descriptors.ts';
import { Errno, MaprError } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { followInodeNumbers } from '../../storage/files/inodes.ts';
import { changesBetween, saveChanges } from '../../storage/sqlite/changes.ts';
import { currentEpochs } from '../../storage/sqlite/epochs.ts';
import { createDatabase } from '../../storage/sqlite/migrate.ts';
import { withScratchFile } from '../../storage/sqlite/scratch.ts';
import { fetchingOffloaded } from '../../storage/tiers/copies.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import { readHolds } from '../../storage/volumes/holds.ts';
import { Snapshots } from '../snapshots/snapshots.ts';
import { type DumpHeader, packDump } from './dump-file.ts';
import { handedOnBy } from './follow.ts';
import { holdPresent, type NamedState } from './send.ts';
import { sourceNaming } from './sources.ts';

const CHUNK_BYTES = 1 << 18;

export interface DumpRequest {
  /** The state that an earlier dump ended in. Only what has changed since is dumped. */
  readonly base?: string | undefined;
  /** For how long the volume keeps the dumped state, for a later dump to start from. */
  readonly keepsStateMs?: number | undefined;
  /** The UUID of the mirror that the dump is for. */
  readonly peer?: string;
  /** Is called with the dumped state once the last byte has been consumed. */
  onWhole?(state: string): void;
}

function stateIsGone({ name }: VolumeRecord): MaprError {
  return new MaprError(Errno.notFound, `volume ${name} no longer holds the state to start from`, {
    hint: 'it has expired or was removed; make a full dump, without -s',
  });
}

/** Copies the rows to a temporary file that is unlinked before this returns, so that a kill leaves nothing behind. */
function saveBody({ volumes }: Cluster, record: VolumeRecord, base: string | undefined, end: NamedState): number {
  return withScratchFile(volumes.folder, (path) => {
    const { options } = volumes.catalog.db;
    const db = createDatabase(path, volumes.format, options);
    try {
      db.exec('PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF');
      db.transactionWith(volumes.fileOf(record.id), () => {
        const holds = readHolds(db, 'other').filter(({ epoch }) => epoch <= end.epoch);
        const from = base === undefined ? 0 : holds.findLast(({ state }) => state === base)?.epoch;
        if (from === undefined || holds.at(-1)?.epoch !== end.epoch) throw stateIsGone(record);
        const write = { db, ...currentEpochs(db) };
        const copying = fetchingOffloaded(volumes.get(record.id), { onBytes: () => options.checkCancelled?.() });
        saveChanges(write, changesBetween(from, end.epoch), copying);
        followInodeNumbers(write);
      });
    } finally {
      db.close();
    }
    return openSync(path, 'r');
  });
}

/** Streams a point-in-time dump. The volume stays writable meanwhile. */
export function* dumpVolume(cluster: Cluster, record: VolumeRecord, request: DumpRequest): Generator<Buffer> {
  const { base, keepsStateMs = 0 } = request;
  // A hold that a killed process leaves is released once it expires, and no dump takes as long as this.
  const expires = notAhead(cluster.caller.now()) + Math.max(keepsStateMs, DAY_MS);
  const end = holdPresent(cluster, record, { kind: 'dumped', name: 'dumped', expires, peer: request.peer ?? null });
  let descriptor: number | undefined;
  let isKept = false;
  try {
    descriptor = saveBody(cluster, record, base, end);
    const header: DumpHeader = {
      volume: sourceNaming({ cluster, record }),
      created: end.created,
      base: base ?? null,
      state: end.state,
      usedBytes: end.usedBytes,
      ...handedOnBy({ cluster, record }),
      isTiered: record.settings.tieringenable === true,
      bodyBytes: fstatSync(descriptor).size,
    };
    yield* packDump(header, readDescriptor(descriptor, CHUNK_BYTES));
    request.onWhole?.(end.state);
    isKept = keepsStateMs > 0;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
    if (!isKept) new Snapshots(cluster, record).removeWhere(({ epoch }) => epoch === end.epoch);
  }
}
