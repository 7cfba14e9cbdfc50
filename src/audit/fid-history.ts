import type { Database } from '../store/database.ts';
import type { AuditFile } from './log-files.ts';
import { fromBytes, lineBatches } from './log-lines.ts';

/** Where an entry is, or last was. */
export interface Place {
  readonly parentFid: string;
  readonly name: string;
}

const REMOVAL = /"operation": ?"(?:DELETE|RMDIR)"/;
const ANY_NAMING = /"operation": ?"(?:DELETE|RMDIR|CREATE|CREATESYM|MKDIR|RENAME)"/;
const MOST_IN_MEMORY = 100_000;

let lastNumber = 0;

/** The last places of a volume's entries, as its logs give them. A long history moves to a temporary file. */
export class FidHistory {
  private readonly table = `temp.fid_history_${++lastNumber}`;
  private readonly recent = new Map<string, Place>();
  private hasSpilled = false;

  constructor(private readonly db: Database) {}

  /** Of a volume that exists, only deletions are trusted: an entry may have been moved while it was not audited. */
  learn(files: readonly AuditFile[], volumeId: string, onlyDeletions: boolean): void {
    const pattern = onlyDeletions ? REMOVAL : ANY_NAMING;
    for (const file of files.filter(({ kind }) => kind === 'FSAudit')) {
      // Whoever reads the records themselves reports the torn ones.
      for (const lines of lineBatches(file, () => {})) {
        for (const line of lines) if (pattern.test(line)) this.learnFrom(line, volumeId);
      }
    }
  }

  placeOf(fid: string): Place | undefined {
    const sql = `SELECT parentFid, name FROM ${this.table} WHERE fid = @fid`;
    return this.recent.get(fid) ?? (this.hasSpilled ? this.db.get(sql, { fid }) : undefined);
  }

  discard(): void {
    if (this.hasSpilled) this.db.exec(`DROP TABLE ${this.table}`);
  }

  private learnFrom(line: string, volumeId: string): void {
    let record: Record<string, unknown>;
    try {
      record = JSON.parse(fromBytes(line.slice(Math.max(line.indexOf('{'), line.lastIndexOf('{"timestamp"')))));
    } catch {
      return;
    }
    const { childFid, dstFid, dstName, parentFid = dstFid, childName: name = dstName } = record;
    if (String(record.volumeId) !== volumeId || Number(record.status) !== 0) return;
    if (typeof childFid !== 'string' || typeof parentFid !== 'string' || typeof name !== 'string') return;
    if (this.recent.set(childFid, { parentFid, name }).size >= MOST_IN_MEMORY) this.spill();
  }

  private spill(): void {
    const { db, table, recent } = this;
    db.exec(`CREATE TABLE IF NOT EXISTS ${table} (fid TEXT PRIMARY KEY, parentFid TEXT, name TEXT) WITHOUT ROWID`);
    const rows = JSON.stringify(Array.from(recent, ([fid, { parentFid, name }]) => [fid, parentFid, name]));
    db.run(`REPLACE INTO ${table} SELECT value ->> 0, value ->> 1, value ->> 2 FROM jsonb_each(@rows)`, { rows });
    recent.clear();
    this.hasSpilled = true;
  }
}
