import { notAhead } from '../../base/clock.ts';
import type { Link } from '../../storage/replica-queue/links.ts';
import { Outbox } from '../../storage/replica-queue/outbox.ts';
import type { BucketHeader, Provenance } from '../../storage/replica-queue/queue.ts';
import { canConflict, FIRST_STAMP } from '../../storage/replica-queue/versions.ts';
import type { VolumeWrite } from '../../storage/volumes/volume.ts';
import type { TableRecord } from '../table/records.ts';
import { CellAuthors, storedCells } from './authors.ts';
import { type Bytes, exactly } from './bytes.ts';
import { type Cell, MAX_TIMESTAMP, type Marker } from './cell.ts';
import { type Authorship, type CellChange, type Loss, withinColumns } from './changes.ts';
import { RowCursor, stretchOfRows } from './cursor.ts';
import { Lifetime } from './lifetime.ts';
import { type CellShape, changelogOutlet, indexOutlet, type Outlet, replicaOutlet } from './outlets.ts';
import { both, cellRows, type Scope, WHOLE_TABLE } from './rows.ts';

// Puts and deletes alone would not make masters agree, since what they remove depends on the order in which they come.
// So a master also tells the others of every version that it loses, and what is lost at one is lost at all.

const CELLS: CellShape = { kind: 'cells' };
const ECHO: CellShape = { kind: 'cells', isEcho: true };

/** Tells a binary table's links what one write does to its cells. */
export class CellFeed {
  private readonly outlets: readonly (readonly [Link, Outlet])[];
  private readonly shape: CellShape;
  /** What a change from elsewhere has removed here beyond what its sender knew of. That has to be told too. */
  private readonly echoes: Loss[] = [];
  /** A cell of each row from which the table's own settings have removed versions. */
  private readonly released = new Map<Bytes, CellChange>();
  private isEmptied = false;

  private constructor(
    private readonly write: VolumeWrite,
    private readonly record: TableRecord,
    private readonly outbox: Outbox,
    private readonly authors: CellAuthors | undefined,
    private readonly arrival?: BucketHeader,
    links = outbox.links,
  ) {
    this.outlets = links.map((link) => [link, this.outletFor(link)]);
    this.shape = arrival?.isEcho ? ECHO : CELLS;
  }

  /** Undefined for a table that nobody follows. */
  static of(write: VolumeWrite, record: TableRecord, arrival?: BucketHeader): CellFeed | undefined {
    const outbox = new Outbox(write, record.uuid, arrival);
    const authors = canConflict(write.db, record.uuid) ? new CellAuthors(write, record) : undefined;
    return authors || outbox.links.length > 0 ? new CellFeed(write, record, outbox, authors, arrival) : undefined;
  }

  /** Queues every stored version for one new link. Each keeps its author, so that a copy wins no conflict. */
  static copy(write: VolumeWrite, record: TableRecord, link: Link): void {
    const feed = new CellFeed(write, record, new Outbox(write, record.uuid), undefined, undefined, [link]);
    if (link.kind === 'replica' && canConflict(write.db, record.uuid)) feed.putAgain(WHOLE_TABLE);
    else feed.putAll(WHOLE_TABLE);
    feed.flush();
  }

  /** Called once cells are stored, before older versions make room for them. */
  stored(scope: Scope): void {
    this.authors?.recordWritten(scope, this.outbox.provenance());
  }

  put({ row, family, qualifier, timestamp, value, ttl }: Cell): void {
    this.announce({ kind: 'Put', row, family, qualifier, timestamp, value, ttl });
  }

  putAll(scope: Scope): void {
    if (this.outlets.length === 0) return;
    const reading = { withAuthors: false, withValues: true };
    for (const cell of storedCells(this.write.db, this.record, scope, reading)) this.announce(cell);
  }

  /** Those of a row's versions that a delete takes: from another master, none that was written after it. */
  takenBy(scope: Scope): Scope {
    const later = this.arrival && this.authors?.laterThan(scope, this.arrival);
    return later ? both(scope, (bindings) => `NOT ${later(bindings)}`) : scope;
  }

  /** Called before a put or a delete removes versions. */
  losing(scope: Scope): void {
    const { authors } = this;
    if (!authors) return;
    authors.recordLosses(scope, this.outbox.provenance());
    if (this.outlets.length === 0 && !this.arrival) return;
    const reading = { withAuthors: true, withValues: false };
    for (const { row, family, qualifier, timestamp, author } of storedCells(
      this.write.db,
      this.record,
      scope,
      reading,
    )) {
      const loss: Loss = { kind: 'Loss', row, family, qualifier, timestamp, ...(author as Authorship) };
      if (this.arrival) this.echoes.push(loss);
      else this.announce(loss);
    }
  }

  /** Called before the table's own settings remove versions. Only a search index is told, since it has no settings. */
  releasing(scope: Scope): void {
    this.authors?.release(scope);
    if (!this.outlets.some(([{ kind }]) => kind === 'elasticsearch')) return;
    const reading = { withAuthors: false, withValues: false };
    for (const cell of storedCells(this.write.db, this.record, scope, reading)) this.released.set(cell.row, cell);
  }

  /** What the delete has spared within `scope` is sent again, since a plain replica spares nothing. */
  deleted(marker: Marker, scope: Scope): void {
    this.announce(marker);
    if (this.arrival && this.authors) this.putAgain(scope);
  }

  /** Whether another master's loss counts here. */
  admitsLoss(loss: Loss): boolean {
    return this.authors?.recordLoss(loss) ?? true;
  }

  /** Other masters hear of it even if the version was not here, since its put may still be under way. */
  lost(loss: Loss, wasHere: boolean): void {
    this.announce(loss, this.shape, !wasHere);
  }

  /** Called before every cell is removed. */
  truncating(): void {
    this.isEmptied = true;
    this.losing(WHOLE_TABLE);
    let last: Cell | undefined;
    const reading = { withAuthors: false, withValues: false };
    for (const cell of storedCells(this.write.db, this.record, WHOLE_TABLE, reading)) {
      const { row, family } = cell;
      if (row !== last?.row || family !== last.family)
        this.announce({ kind: 'DeleteFamily', row, family, qualifier: '', timestamp: MAX_TIMESTAMP });
      last = cell;
    }
  }

  flush(): void {
    const { write, record, echoes } = this;
    for (const [{ kind }, outlet] of this.outlets) {
      if (kind === 'elasticsearch') for (const cell of this.released.values()) outlet.add(cell, CELLS);
      outlet.flush();
    }
    this.outbox.flush();
    if (echoes.length === 0) return;
    const everywhere = new CellFeed(write, record, new Outbox(write, record.uuid), undefined);
    for (const loss of echoes) everywhere.announce(loss, ECHO, true);
    everywhere.flush();
  }

  private putAgain(scope: Scope): void {
    const { uuid } = this.record;
    const provenanceOf = ({ stamp, origin }: Authorship): Provenance => ({ stamp, via: [...new Set([origin, uuid])] });
    for (const cell of storedCells(this.write.db, this.record, scope, { withAuthors: true, withValues: true }))
      this.announce(cell, { ...CELLS, ...provenanceOf(cell.author ?? { stamp: FIRST_STAMP, origin: uuid }) });
  }

  private announce(change: CellChange, shape = this.shape, isForReplicas = false): void {
    for (const [{ kind, columns }, outlet] of this.outlets) {
      if (isForReplicas && kind !== 'replica') continue;
      for (const part of withinColumns(change, columns)) outlet.add(part, shape);
    }
  }

  private outletFor(link: Link): Outlet {
    const { outbox, write, record } = this;
    if (link.kind === 'replica') return replicaOutlet(outbox, link);
    if (link.kind === 'changelog') return changelogOutlet(outbox, link, write.now);
    const stored = (row: Bytes): Cell[] =>
      this.isEmptied ? [] : new RowCursor(write.db, cellRows(record).name, stretchOfRows(exactly(row))).next();
    // This write may be the first to give a cell a TTL.
    const state = { hasCellTtl: true };
    const lifetime = new Lifetime({ ...record.definition, state }, notAhead(write.now));
    return indexOutlet(outbox, link, (row) => lifetime.alive(stored(row)));
  }
}
