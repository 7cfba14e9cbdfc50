// A hold keeps one epoch of a volume readable, and records its name and purpose. Snapshots, mirror runs and dumps are
// all holds. See ../sqlite/epochs.ts for epochs.
import type { Finding } from '../sqlite/check.ts';
import type { Database } from '../sqlite/database.ts';
import { type EpochWrite, holdEpoch } from '../sqlite/epochs.ts';
import type { Schema } from '../sqlite/stored-tables.ts';
import { usedBytes } from './usage.ts';

export const HOLDS_SCHEMA = `
  CREATE TABLE holds (
    epoch INTEGER PRIMARY KEY,
    kind TEXT NOT NULL,
    name TEXT NOT NULL UNIQUE,
    owner TEXT NOT NULL,
    created INTEGER NOT NULL,
    expires INTEGER,
    usedBytes INTEGER NOT NULL,
    readAce TEXT NOT NULL,
    writeAce TEXT NOT NULL,
    state TEXT,
    peer TEXT,
    run INTEGER
  ) STRICT;`;

/**
 * Why an epoch is held. A `snapshot` is the user's, and a `mirrorsnap` shows a mirror as it was before its last run.
 * The others are hidden: the state that was last sent to a mirror, last received as one, or dumped.
 */
export type HoldKind = 'snapshot' | 'mirrorsnap' | 'sent' | 'received' | 'dumped';

export interface Hold {
  readonly epoch: number;
  readonly kind: HoldKind;
  readonly name: string;
  readonly owner: string;
  readonly created: number;
  readonly expires: number | null;
  /** The volume's usage and ACEs at the time. */
  readonly usedBytes: number;
  readonly readAce: string;
  readonly writeAce: string;
  /** Identifies the content: holds of two volumes that have the same state have the same content. */
  readonly state: string | null;
  /** The UUID of the volume at the other end. */
  readonly peer: string | null;
  /** The number of runs that a mirror had received at the time. */
  readonly run: number | null;
}

type Optional = 'expires' | 'state' | 'peer' | 'run';
export type NewHold = Omit<Hold, 'epoch' | 'usedBytes' | Optional> & Partial<Pick<Hold, Optional | 'usedBytes'>>;

export function isSnapshot({ kind }: Hold): boolean {
  return kind === 'snapshot' || kind === 'mirrorsnap';
}

/** Reads a volume's holds, oldest first. */
export function readHolds(db: Database, schema: Schema = 'main'): Hold[] {
  return db.all(`SELECT * FROM ${schema}.holds ORDER BY epoch`);
}

export function lastReceived(db: Database): Hold | undefined {
  return db.get("SELECT * FROM main.holds WHERE kind = 'received'");
}

export function lastHoldBefore(db: Database, epoch: number): Hold | undefined {
  return db.get('SELECT * FROM main.holds WHERE epoch < @epoch ORDER BY epoch DESC LIMIT 1', { epoch });
}

export function holdNamed(db: Database, name: string): Hold | undefined {
  return db.get('SELECT * FROM main.holds WHERE name = @name', { name });
}

/** The wanted name, with a number after it if it is taken. */
export function freeHoldName(db: Database, wanted: string): string {
  for (let count = 1; ; count++) {
    const name = count === 1 ? wanted : `${wanted}.${count}`;
    if (!holdNamed(db, name)) return name;
  }
}

export function checkHolds(db: Database): Finding[] {
  const lost = db.all<Hold>('SELECT * FROM holds WHERE epoch NOT IN held_epochs');
  const unnamed = [...db.column<number>('SELECT epoch FROM held_epochs EXCEPT SELECT epoch FROM holds')];
  return [
    ...lost.map(({ name }) => ({ problem: `the content of snapshot ${name} is not kept` })),
    ...unnamed.map((epoch) => ({ problem: `epoch ${epoch} is kept for no snapshot` })),
  ];
}

export function saveHold({ db }: EpochWrite, hold: Hold): void {
  db.run(
    `REPLACE INTO main.holds VALUES
     (@epoch, @kind, @name, @owner, @created, @expires, @usedBytes, @readAce, @writeAce, @state, @peer, @run)`,
    { ...hold },
  );
}

export function deleteHold({ db }: EpochWrite, { epoch }: Hold): void {
  db.run('DELETE FROM main.holds WHERE epoch = @epoch', { epoch });
}

/** Adds a hold. This ends the write's epoch, so any later change needs a new write. */
export function addHold(write: EpochWrite, given: NewHold): Hold {
  const blank = { expires: null, state: null, peer: null, run: null, usedBytes: usedBytes(write.db) };
  const hold = { ...blank, ...given, epoch: holdEpoch(write) };
  saveHold(write, hold);
  return hold;
}

const SNAPSHOT_IDS = { before: 256_000_048, perVolume: 1e9 };

/**
 * Computes a snapshot's id from its volume and epoch, so no counter is needed. As on a cluster, the first is 256000049.
 */
export function snapshotId(volumeId: number, { epoch }: Hold): number {
  return (volumeId - 1) * SNAPSHOT_IDS.perVolume + SNAPSHOT_IDS.before + epoch;
}

export function volumeOfSnapshot(id: number): number {
  return Math.floor((id - SNAPSHOT_IDS.before) / SNAPSHOT_IDS.perVolume) + 1;
}
