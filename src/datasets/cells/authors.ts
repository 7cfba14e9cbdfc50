import type { Provenance } from '../../storage/replica-queue/queue.ts';
import { Versions } from '../../storage/replica-queue/versions.ts';
import { type Bindings, statement } from '../../storage/sqlite/bindings.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import type { VolumeWrite } from '../../storage/volumes/volume.ts';
import type { TableRecord } from '../table/records.ts';
import { fromBuffer, toBuffer } from './bytes.ts';
import type { Marker } from './cell.ts';
import type { Authorship, Loss, Put } from './changes.ts';
import { forgettingTime } from './markers.ts';
import { cellRows, type Scope } from './rows.ts';

export interface AuthoredCell extends Put {
  /** Unknown for a version that is older than the table's first conflicting link. */
  readonly author: Authorship | undefined;
}

type Facts = [number, number, number, timestamp: string, ttl: number | null, stamp: number | null, origin: string];

const NAME_SQL = `CAST(concat(length(c.id), ' ', length(family), ' ', length(qualifier), ' ', -age, ' ',
  c.id, family, qualifier) AS BLOB)`;

/** As `NAME_SQL`. */
function nameOf({ row, family, qualifier, timestamp }: Omit<Marker, 'kind'>): Buffer {
  return toBuffer(`${row.length} ${family.length} ${qualifier.length} ${timestamp} ${row}${family}${qualifier}`);
}

function authoredSql(bindings: Bindings, record: TableRecord, scope: Scope, isKnown = true): string {
  return `(SELECT * FROM ${cellRows(record).name} WHERE ${scope(bindings)}) AS c
    LEFT JOIN row_versions AS v ON ${isKnown} AND owner = ${bindings.bind(record.uuid)} AND v.id = ${NAME_SQL}`;
}

export interface Reading {
  readonly withAuthors: boolean;
  readonly withValues: boolean;
}

/** Streams stored cells by row, and the versions of a column from the oldest on. Those of one author come together. */
export function* storedCells(
  db: Database,
  record: TableRecord,
  scope: Scope,
  { withAuthors, withValues }: Reading,
): Generator<AuthoredCell> {
  const { sql, params } = statement(
    (bindings) => `SELECT CAST(concat(
        json_array(length(c.id), length(family), length(qualifier), CAST(-age AS TEXT), ttl, stamp, origin),
        char(10), c.id, family, qualifier${withValues ? ', value' : ''}) AS BLOB)
      FROM ${authoredSql(bindings, record, scope, withAuthors)}
      ORDER BY ${withAuthors ? 'stamp, origin, ' : ''}c.id, family, qualifier, age DESC`,
  );
  for (const buffer of db.column<Buffer>(sql, params)) {
    db.options.checkCancelled?.();
    const packed = fromBuffer(buffer);
    const rowAt = packed.indexOf('\n') + 1;
    const [rowLength, familyLength, qualifierLength, digits, ttl, stamp, origin] = JSON.parse(
      packed.slice(0, rowAt),
    ) as Facts;
    const familyAt = rowAt + rowLength;
    const qualifierAt = familyAt + familyLength;
    const valueAt = qualifierAt + qualifierLength;
    yield {
      kind: 'Put',
      row: packed.slice(rowAt, familyAt),
      family: packed.slice(familyAt, qualifierAt),
      qualifier: packed.slice(qualifierAt, valueAt),
      timestamp: BigInt(digits),
      value: packed.slice(valueAt),
      ttl: ttl ?? undefined,
      author: stamp === null ? undefined : { stamp, origin },
    };
  }
}

/** Which write made each version of a table where writes can cross, and for a while each version that it has lost. */
export class CellAuthors {
  private readonly versions: Versions;

  constructor(
    private readonly write: VolumeWrite,
    private readonly record: TableRecord,
  ) {
    this.versions = new Versions(write, record.uuid);
  }

  admits(put: Put, provenance: Provenance): boolean {
    return this.versions.admits(nameOf(put), provenance);
  }

  recordWritten(scope: Scope, provenance: Provenance): void {
    const names = statement((bindings) => this.namesSql(bindings, scope));
    this.versions.recordAll(names, provenance, null);
  }

  /** Returns false if a later write has made that version again. */
  recordLoss(loss: Loss): boolean {
    const [name, provenance] = [nameOf(loss), { stamp: loss.stamp, via: [loss.origin] }];
    if (this.versions.hasLater(name, provenance)) return false;
    this.versions.record(name, provenance, forgettingTime(this.record, this.write.now));
    return true;
  }

  /** Called before a write removes cells. It stands in as the author of those that have none. */
  recordLosses(scope: Scope, provenance: Provenance): void {
    const names = statement((bindings) => this.namesSql(bindings, scope));
    this.versions.recordUnknown(names, provenance);
    this.release(scope);
  }

  /** Called before cells go, so that their authors are forgotten in time. */
  release(scope: Scope): void {
    const names = statement((bindings) => this.namesSql(bindings, scope));
    this.versions.forgetAt(names, forgettingTime(this.record, this.write.now));
  }

  /** Picks those of one row's cells that were written after a change. */
  laterThan(scope: Scope, { stamp, via: [origin = ''] }: Provenance): Scope {
    return (bindings) => `(family, qualifier, age) IN (
      SELECT family, qualifier, age FROM ${authoredSql(bindings, this.record, scope)}
      WHERE (stamp, origin) > (${bindings.bind(stamp)}, ${bindings.bind(origin)}))`;
  }

  private namesSql(bindings: Bindings, scope: Scope): string {
    return `SELECT ${NAME_SQL} AS id FROM ${cellRows(this.record).name} AS c WHERE ${scope(bindings)}`;
  }
}
