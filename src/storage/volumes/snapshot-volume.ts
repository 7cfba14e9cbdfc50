import { aceRuling, requireAce } from '../access/ace.ts';
import type { Caller } from '../access/caller.ts';
import type { Ruling } from '../access/ruling.ts';
import type { Database } from '../sqlite/database.ts';
import { asOf, type Endings, readEndings } from '../sqlite/history.ts';
import { type Hold, readHolds } from './holds.ts';
import { Volume, type WriteBlock } from './volume.ts';

/** Stands for the `.snapshot` directory of a volume, which holds only its snapshots. */
export class SnapshotShelf extends Volume {
  override readonly heldEpoch: number = 0;

  constructor(
    readonly live: Volume,
    open = (): Database => live.db,
  ) {
    super(live.cluster, live.id, open);
  }

  /** Refuses without waiting for the volume's lock. */
  override write(caller: Caller, path: string): never {
    this.requireWrite(caller, path);
    throw new Error('a snapshot accepted a write');
  }

  protected override writeBlock(): WriteBlock {
    return { reason: 'snapshots are read-only', hint: 'copy what you need out, or use "volume snapshot restore"' };
  }
}

/** A volume as it stood in a held epoch. */
export class SnapshotVolume extends SnapshotShelf {
  override readonly heldEpoch: number;

  constructor(
    live: Volume,
    readonly hold: Hold,
    endings?: Endings,
  ) {
    // The volume's file may be closed and opened again in between.
    let last: { file: Database; view: Database } | undefined;
    super(live, () => {
      const file = live.db;
      if (last?.file !== file) last = { file, view: asOf(file, hold.epoch, endings) };
      return last.view;
    });
    this.heldEpoch = hold.epoch;
  }

  override timeFor(): number {
    return this.hold.created;
  }

  override usedBytes(): number {
    return this.hold.usedBytes;
  }

  /** Whoever was kept out then stays out, and so does whoever is now. */
  override requireRead(caller: Caller, path: string): void {
    super.requireRead(caller, path);
    requireAce(this.hold.readAce, caller, this.aceName, path);
  }

  override rulings(caller: Caller, access: 'read' | 'write', place: string): Ruling[] {
    const own = access === 'read' ? [aceRuling(this.hold.readAce, caller, this.aceName, place)] : [];
    return [...super.rulings(caller, access, place), ...own];
  }

  private get aceName(): string {
    return `the readAce of snapshot ${this.hold.name}`;
  }
}

/** Yields every held state of a volume, for work that scans them all. It must run on one state of the file. */
export function* everySnapshot(live: Volume): Generator<SnapshotVolume> {
  const endings = readEndings(live.db);
  for (const hold of readHolds(live.db)) yield new SnapshotVolume(live, hold, endings);
}
