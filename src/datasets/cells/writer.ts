// The one write path for the cells of a binary table, used by users' writes, bulk loads, replication and TTL expiry.
import { isAhead, latestReached, notAhead } from '../../base/clock.ts';
import { sumOf } from '../../base/iterate.ts';
import type { BucketHeader } from '../../storage/replica-queue/queue.ts';
import { statement } from '../../storage/sqlite/bindings.ts';
import type { EpochTable } from '../../storage/sqlite/epochs.ts';
import type { VolumeWrite } from '../../storage/volumes/volume.ts';
import type { BinaryState } from '../table/definition.ts';
import { readRecord, type Size, saveRecord, type TableRecord } from '../table/records.ts';
import { keysOf } from '../table/regions/keys.ts';
import { measureRows } from '../table/regions/split.ts';
import { SizeLedger } from '../table/size-ledger.ts';
import { type ByteRange, type Bytes, EVERYTHING, greatest, least, toBuffer } from './bytes.ts';
import { type Cell, type ColumnChoice, type ColumnName, checkCell, checkKey, type Marker, sizeOfCell } from './cell.ts';
import type { Loss } from './changes.ts';
import { RowCursor, stretchInRow } from './cursor.ts';
import { CellFeed } from './feed.ts';
import { Lifetime } from './lifetime.ts';
import { addMarker, oldMarkers, removeMarkers } from './markers.ts';
import {
  both,
  CELL_BYTES_SQL,
  type CellRow,
  cellRows,
  inColumns,
  inRange,
  type Scope,
  VERIFIED_VALUE,
  WHOLE_TABLE,
} from './rows.ts';
import type { CellStaging } from './staging.ts';

const CHOSEN = 'temp.chosen_rows';
/** How far the timestamps of another table may put this one's clock ahead. */
const MAX_LEAD_MS = 60_000;

function inRow(row: Bytes, columns: ColumnChoice): Scope {
  return both((bindings) => `id = ${bindings.bind(toBuffer(row))}`, inColumns(columns));
}

function atAge(operator: '=' | '>=', timestamp: bigint): Scope {
  return (bindings) => `age ${operator} ${bindings.bind(-timestamp)}`;
}

/**
 * Every change to a table's cells goes through here, inside `Volume.write`, and reaches the sizes of its regions and
 * the queues of its links in the same transaction. Callers check the table's ACEs, and that the families exist.
 *
 * `put`, `delete`, `putStaged` and `truncate` are what clients do. The rest follows from the settings of families,
 * and is not sent to links.
 */
export class CellWriter {
  /** The size of the cells that were put. */
  bytesWritten = 0;
  private readonly rows: EpochTable<CellRow>;
  private readonly ledger: SizeLedger;
  private readonly lifetime: Lifetime;
  private readonly feed: CellFeed | undefined;
  private state: BinaryState | undefined;

  private constructor(
    private readonly write: VolumeWrite,
    private readonly record: TableRecord,
    arrival: BucketHeader | undefined,
  ) {
    this.feed = CellFeed.of(write, record, arrival);
    this.rows = cellRows(record);
    this.ledger = new SizeLedger(write, record);
    this.lifetime = new Lifetime(record.definition, notAhead(write.now));
    this.state = record.definition.state;
  }

  /** `arrival` is given for changes that were made at another table. */
  static run<T>(write: VolumeWrite, record: TableRecord, work: (writer: CellWriter) => T, arrival?: BucketHeader): T {
    const writer = new CellWriter(write, record, arrival);
    const result = work(writer);
    writer.feed?.flush();
    writer.ledger.save();
    if (writer.bytesWritten > 0 && isAhead(write.now)) writer.noteSetAhead(writer.clock);
    const { state } = writer;
    const saved = state !== record.definition.state && readRecord(write.db, record.ino);
    if (saved) saveRecord(write, { ...saved, definition: { ...saved.definition, state } });
    return result;
  }

  /** The current time, or a little later after a burst of writes to one column. */
  get clock(): bigint {
    const { now } = this.write;
    const [since, ahead] = this.state?.clockLead ?? [now, now];
    return BigInt(since <= now && now < ahead ? ahead : now);
  }

  /** The timestamp for a delete that names none. It covers what a clock that was set ahead has written. */
  get latest(): bigint {
    const ahead = BigInt(this.state?.setAhead ?? 0);
    return ahead > this.clock ? ahead : this.clock;
  }

  /** The timestamp for a write to these columns that names none. It always makes a new version. */
  newTimestamp(row: Bytes, columns: readonly ColumnName[]): bigint {
    let timestamp = this.clock;
    while (columns.some((column) => this.holds(both(inRow(row, column), atAge('=', timestamp))))) timestamp++;
    if (timestamp > this.clock) this.state = { ...this.state, clockLead: [this.write.now, Number(timestamp)] };
    // A version from a clock that was set ahead would hide this one, or leave it no room.
    const [reached, { latest }] = [BigInt(latestReached(this.write.now)), this];
    const isSetAhead: Scope = (bindings) => `age BETWEEN ${bindings.bind(-latest)} AND ${bindings.bind(-reached - 1n)}`;
    if (latest > timestamp && columns.some((column) => this.holds(both(inRow(row, column), isSetAhead)))) {
      timestamp = latest + 1n;
      this.noteSetAhead(timestamp);
    }
    return timestamp;
  }

  /** Advances the clock, so that later writes follow one that came from a table whose clock is a little ahead. */
  keepUpWith(timestamp: bigint): void {
    const { now } = this.write;
    if (timestamp > now && timestamp <= now + MAX_LEAD_MS && timestamp > this.clock)
      this.state = { ...this.state, clockLead: [now, Number(timestamp)] };
  }

  /** The newest version that has not expired. */
  newest(row: Bytes, column: ColumnName): Cell | undefined {
    return this.lifetime.alive(new RowCursor(this.write.db, this.rows.name, stretchInRow(row, column)).next())[0];
  }

  /** Replaces a version with the same timestamp, and drops those that the family has no room for. */
  put(cell: Cell): void {
    checkCell(cell);
    this.bytesWritten += sizeOfCell(cell);
    const { row, family, qualifier, timestamp, value, ttl = null } = cell;
    const column = inRow(row, cell);
    if (ttl !== null) this.noteCellTtl();
    this.changeRow(row, column, () => {
      const version = both(column, atAge('=', timestamp));
      const replaced = this.removeAndWeigh(version);
      const key = { id: toBuffer(row), family: toBuffer(family), qualifier: toBuffer(qualifier), age: -timestamp };
      this.rows.put(this.write, { ...key, ttl, value: toBuffer(value) });
      this.feed?.stored(version);
      const isSurplus: Scope = (bindings) => `age >= (SELECT age FROM ${this.rows.name} WHERE ${column(bindings)}
        ORDER BY age LIMIT 1 OFFSET ${bindings.bind(this.lifetime.maxVersionsOf(family))})`;
      return sizeOfCell(cell) - replaced - this.displace(both(column, isSurplus));
    });
    this.feed?.put(cell);
  }

  delete(marker: Marker): void {
    checkKey(marker);
    const { kind, row, family, qualifier, timestamp } = marker;
    const columns = inRow(row, kind === 'DeleteFamily' ? { family } : { family, qualifier });
    const versions = both(columns, atAge(kind === 'Delete' ? '=' : '>=', timestamp));
    this.changeRow(row, columns, () => -this.displace(this.feed?.takenBy(versions) ?? versions));
    addMarker(this.write, this.record, marker, this.write.now);
    this.feed?.deleted(marker, versions);
  }

  /** Removes a version that another master has lost. */
  lose(loss: Loss): void {
    if (this.feed?.admitsLoss(loss) === false) return;
    const column = inRow(loss.row, loss);
    const version = both(column, atAge('=', loss.timestamp));
    const isHere = this.holds(version);
    if (isHere) this.changeRow(loss.row, column, () => -this.removeAndWeigh(version));
    this.feed?.lost(loss, isHere);
  }

  /** Moves staged cells in with one sorted insert, and returns the number of rows that they belong to. */
  putStaged(staging: CellStaging): number {
    const { db } = this.write;
    const { name } = this.rows;
    const { wasEmpty } = this.ledger;
    this.bytesWritten += staging.size;
    if (staging.hasCellTtl) this.noteCellTtl();
    db.exec(`CREATE TABLE IF NOT EXISTS ${CHOSEN} (id BLOB PRIMARY KEY) WITHOUT ROWID`);
    if (!wasEmpty) db.run(`INSERT OR IGNORE INTO ${CHOSEN} ${staging.selectOnly('id')} ORDER BY id`);
    const among = (keys: ByteRange): Scope =>
      wasEmpty ? inRange(keys) : (bindings) => `id IN (SELECT id FROM ${CHOSEN} WHERE ${inRange(keys)(bindings)})`;
    const { after } = this.changeTogether(staging.range, among, (scope) => {
      if (!wasEmpty) this.removeEach(this.lifetime.expired(name, scope));
      const { sql, params } = statement((bindings) => staging.select(bindings));
      const replaced = `(id, family, qualifier, age) IN (${staging.selectOnly('id, family, qualifier, age')})`;
      this.rows.putAll(this.write, sql, wasEmpty ? 'false' : replaced, params);
      const staged: Scope = wasEmpty ? WHOLE_TABLE : () => replaced;
      this.feed?.stored(staged);
      const surplus = wasEmpty && staging.hasOneTimestamp ? [] : this.lifetime.surplus(name, scope);
      for (const each of surplus) this.feed?.losing(each);
      for (const { sql, params } of surplus.map(statement)) this.rows.remove(this.write, sql, params);
      this.feed?.putAll(staged);
    });
    db.exec(`DELETE FROM ${CHOSEN}`);
    return after;
  }

  truncate(): void {
    this.feed?.truncating();
    for (const region of this.ledger.regions()) this.ledger.add(region, -region.rowCount, -region.bytes);
    this.rows.remove(this.write, 'true');
    removeMarkers(this.write, this.record);
  }

  /** Deletes expired cells and old markers, and counts the cells. */
  purgeExpired(keys = EVERYTHING): number {
    removeMarkers(this.write, this.record, both(inRange(keys), oldMarkers(this.record, notAhead(this.write.now))));
    if (!this.lifetime.applies) return 0;
    return this.changeTogether(keys, inRange, (scope) => this.removeEach(this.lifetime.expired(this.rows.name, scope)))
      .result;
  }

  /** Drops the oldest versions after a family's limit on versions has been lowered. */
  dropSurplus(): void {
    this.changeTogether(EVERYTHING, inRange, (scope) => this.removeEach(this.lifetime.surplus(this.rows.name, scope)));
  }

  /** Takes a family's cells away, or gives them to another name. */
  moveFamily(family: Bytes, newName: Bytes | undefined): void {
    const own = inColumns({ family });
    this.changeTogether(EVERYTHING, inRange, () => {
      if (newName !== undefined) {
        const { sql, params } = statement(
          (
            bindings,
          ) => `SELECT id, ${bindings.bind(toBuffer(newName))} AS family, qualifier, age, ttl, ${VERIFIED_VALUE} AS value
            FROM ${this.rows.name} AS old WHERE old.${own(bindings)}`,
        );
        this.rows.putAll(this.write, sql, 'false', params);
      }
      this.removeEach([own]);
    });
    removeMarkers(this.write, this.record, own);
  }

  private noteCellTtl(): void {
    if (!this.state?.hasCellTtl) this.state = { ...this.state, hasCellTtl: true };
  }

  private noteSetAhead(timestamp: bigint): void {
    if (timestamp > (this.state?.setAhead ?? 0)) this.state = { ...this.state, setAhead: Number(timestamp) };
  }

  private holds(scope: Scope): boolean {
    const { sql, params } = statement((bindings) => `SELECT 1 FROM ${this.rows.name} WHERE ${scope(bindings)}`);
    return this.write.db.get(sql, params) !== undefined;
  }

  private removeEach(scopes: readonly Scope[]): number {
    return sumOf(
      scopes.map((scope) => {
        this.feed?.releasing(scope);
        const { sql, params } = statement(scope);
        return this.rows.remove(this.write, sql, params);
      }),
    );
  }

  /** Removes versions because of a put or a delete, and returns the bytes freed. */
  private displace(scope: Scope): number {
    return this.removeAndWeigh(scope, () => this.feed?.losing(scope));
  }

  /** Returns the bytes freed. */
  private removeAndWeigh(scope: Scope, beforehand?: () => void): number {
    const { sql, params } = statement(scope);
    const { bytes } = this.write.db.one<Size>(
      `SELECT total(${CELL_BYTES_SQL}) AS bytes FROM ${this.rows.name} WHERE ${sql}`,
      params,
    );
    if (bytes === 0) return 0;
    beforehand?.();
    this.rows.remove(this.write, sql, params);
    return bytes;
  }

  /** `change` returns its growth in bytes. What has expired goes first, so that it neither takes room nor comes back. */
  private changeRow(row: Bytes, columns: Scope, change: () => number): void {
    const id = toBuffer(row);
    const count = (): number => Number(this.holds((bindings) => `id = ${bindings.bind(id)}`));
    const before = count();
    const purge = (scope: Scope): number => this.removeAndWeigh(scope, () => this.feed?.releasing(scope));
    const purged = sumOf(this.lifetime.expired(this.rows.name, columns).map(purge));
    const growth = change() - purged;
    this.ledger.add(this.ledger.regionOf(id), count() - before, growth);
  }

  /** Lets `change` work at once on the rows that `among` picks within some keys. Counts those rows afterwards. */
  private changeTogether<T>(
    keys: ByteRange,
    among: (keys: ByteRange) => Scope,
    change: (scope: Scope) => T,
  ): { result: T; after: number } {
    this.write.db.favour('scans');
    const { result, after } = this.ledger.measuring(
      (region) => {
        const { start, stop } = keysOf(region);
        const shared = { start: greatest(start, keys.start), stop: least(stop, keys.stop) };
        const { sql, params } = statement(among(shared));
        this.write.db.options.checkCancelled?.();
        return measureRows(this.write.db, this.record, sql, params);
      },
      () => change(among(keys)),
    );
    return { result, after: after.rowCount };
  }
}
