// Last-writer-wins conflict resolution for multi-master replication.
import { notAhead } from '../../base/clock.ts';
import type { Statement } from '../sqlite/bindings.ts';
import type { Database } from '../sqlite/database.ts';
import type { VolumeWrite } from '../volumes/volume.ts';
import { linksOf } from './links.ts';
import type { Provenance } from './queue.ts';

/** This stamp is older than any write, so it never wins a conflict. */
export const FIRST_STAMP = 1;

/** Whether changes can cross or repeat, which happens only with several sources, or with a source and a replica. */
export function canConflict(db: Database, uuid: string): boolean {
  const { count } = db.one<{ count: number }>('SELECT count(*) AS count FROM upstreams WHERE target = @uuid', { uuid });
  return count > 1 || (count === 1 && linksOf(db, uuid).some(({ kind }) => kind === 'replica'));
}

/** The last write to each document or cell of a table where writes can conflict. It decides between them. */
export class Versions {
  constructor(
    private readonly write: VolumeWrite,
    private readonly owner: string,
  ) {}

  /** The higher stamp wins, and of equal stamps the one from the table with the higher UUID. */
  admits(id: Buffer, { stamp, via: [origin = ''] }: Provenance): boolean {
    const sql = 'SELECT 1 FROM row_versions WHERE owner = @owner AND id = @id AND (stamp, origin) >= (@stamp, @origin)';
    return this.write.db.get(sql, { owner: this.owner, id, stamp, origin }) === undefined;
  }

  hasLater(id: Buffer, { stamp, via: [origin = ''] }: Provenance): boolean {
    const sql = 'SELECT 1 FROM row_versions WHERE owner = @owner AND id = @id AND (stamp, origin) > (@stamp, @origin)';
    return this.write.db.get(sql, { owner: this.owner, id, stamp, origin }) !== undefined;
  }

  /** Leaves alone the rows that have a version. */
  recordUnknown(ids: Statement, provenance: Provenance): void {
    this.store('IGNORE', ids, provenance, null);
  }

  forgetAt(ids: Statement, forgotten: number): void {
    const sql = `UPDATE row_versions SET forgotten = @forgotten WHERE owner = @owner AND id IN (${ids.sql})`;
    this.write.db.run(sql, { ...ids.params, owner: this.owner, forgotten });
  }

  /** Whether every row whose `id` is selected would be admitted. */
  admitsAll(ids: Statement, { stamp, via }: Provenance): boolean {
    const sql = `SELECT 1 FROM (${ids.sql}) AS given CROSS JOIN row_versions
      WHERE owner = @owner AND row_versions.id = given.id AND (stamp, origin) >= (@stamp, @origin)`;
    return this.write.db.get(sql, { ...ids.params, owner: this.owner, stamp, origin: via[0] ?? '' }) === undefined;
  }

  /** `forgotten` is when the version may be dropped; that of a row that exists is kept. */
  record(id: Buffer, provenance: Provenance, forgotten: number | null): void {
    this.recordAll({ sql: 'SELECT @id AS id', params: { id } }, provenance, forgotten);
  }

  recordAll(ids: Statement, provenance: Provenance, forgotten: number | null): void {
    this.store('REPLACE', ids, provenance, forgotten);
  }

  private store(
    orElse: 'REPLACE' | 'IGNORE',
    ids: Statement,
    { stamp, via }: Provenance,
    forgotten: number | null,
  ): void {
    const rows = `SELECT @owner, id, @stamp, @origin, @forgotten FROM (${ids.sql})`;
    this.write.db.run(`INSERT OR ${orElse} INTO row_versions ${rows}`, {
      ...ids.params,
      owner: this.owner,
      stamp,
      origin: via[0] ?? '',
      forgotten,
    });
  }
}

export function forgetOldVersions(db: Database, now: number): void {
  const old = 'FROM row_versions WHERE forgotten <= @now';
  const params = { now: notAhead(now) };
  if (db.get(`SELECT 1 ${old}`, params)) db.run(`DELETE ${old}`, params);
}
