import type { Database } from '../../storage/sqlite/database.ts';
import type { AuditFile } from './log-files.ts';
import { asBytes, fromBytes, lineBatches } from './log-lines.ts';

/** Where an entry is, or last was. */
export interface Place {
  readonly parentFid: string;
  readonly name: string;
}

const REMOVAL = /"operation": ?"(?:DELETE|RMDIR)"/;
const ANY_NAMING = /"operation": ?"(?:DELETE|RMDIR|CREATE|CREATESYM|MKDIR|RENAME)"/;
/** How nearly all of them end. Others are parsed. */
const USUAL_END =
  /,"parentFid":"([\d.]+)","childFid":"([\d.]+)","childName":"([^"\\]*)","volumeId":(\d+),"status":0\}$/;
const FID = /^[\d.]{1,64}$/;

let lastNumber = 0;

/** The last places of a volume's entries, as its logs give them. A temporary table keeps them out of memory. */
export class FidHistory {
  private readonly table = `temp.fid_history_${++lastNumber}`;

  /** Of a volume that exists, only deletions are trusted: an entry may have been moved while it was not audited. */
  constructor(
    private readonly db: Database,
    files: readonly AuditFile[],
    private readonly volumeId: string,
    onlyDeletions: boolean,
  ) {
    db.exec(`CREATE TABLE ${this.table} (fid TEXT PRIMARY KEY, parentFid TEXT, name TEXT) WITHOUT ROWID`);
    const pattern = onlyDeletions ? REMOVAL : ANY_NAMING;
    for (const file of files.filter(({ kind }) => kind === 'FSAudit')) {
      // Whoever reads the records themselves reports the torn ones.
      for (const lines of lineBatches(file, () => {})) {
        const rows = lines
          .filter((line) => pattern.test(line))
          .flatMap((line) => this.rowsOf(line.slice(Math.max(0, line.lastIndexOf('{"timestamp"')))));
        db.run(`REPLACE INTO ${this.table} SELECT value ->> 0, value ->> 1, value ->> 2 FROM jsonb_each(@rows)`, {
          rows: JSON.stringify(rows),
        });
      }
    }
  }

  placeOf(fid: string): Place | undefined {
    const place = this.db.get<Place>(`SELECT parentFid, name FROM ${this.table} WHERE fid = @fid`, { fid });
    return place && { parentFid: place.parentFid, name: fromBytes(place.name) };
  }

  discard(): void {
    this.db.exec(`DROP TABLE ${this.table}`);
  }

  /** Returns the place that a line of the log gives to an entry of this volume, if it gives one. */
  private rowsOf(line: string): [fid: string, parentFid: string, name: string][] {
    const usual = USUAL_END.exec(line);
    if (usual) {
      const [, parentFid = '', fid = '', name = '', volumeId] = usual;
      return volumeId === this.volumeId ? [[fid, parentFid, name]] : [];
    }
    let record: Readonly<Record<string, unknown>>;
    try {
      record = JSON.parse(fromBytes(line.slice(line.indexOf('{'))));
    } catch {
      return [];
    }
    const { childFid, dstFid, dstName, parentFid = dstFid, childName: name = dstName } = record;
    if (String(record.volumeId) !== this.volumeId || Number(record.status) !== 0 || typeof name !== 'string') return [];
    const [fid, parent] = [String(childFid), String(parentFid)];
    return FID.test(fid) && FID.test(parent) ? [[fid, parent, asBytes(name)]] : [];
  }
}
