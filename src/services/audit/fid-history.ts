import { inBatches } from '../../base/iterate.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import type { AuditFile } from './log-files.ts';
import { asBytes, fromBytes, lineBatches } from './log-lines.ts';
import { PackedMap } from './packed-map.ts';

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

/** The last places of a volume's entries, as its logs give them. A very long history moves to a temporary file. */
export class FidHistory {
  private readonly table = `temp.fid_history_${++lastNumber}`;
  /** `<parent's fid>/<name>` by fid. */
  private readonly recent = new PackedMap();
  private hasSpilled = false;

  /** Of a volume that exists, only deletions are trusted: an entry may have been moved while it was not audited. */
  constructor(
    private readonly db: Database,
    files: readonly AuditFile[],
    private readonly volumeId: string,
    onlyDeletions: boolean,
  ) {
    const pattern = onlyDeletions ? REMOVAL : ANY_NAMING;
    for (const file of files.filter(({ kind }) => kind === 'FSAudit')) {
      // Whoever reads the records themselves reports the torn ones.
      for (const lines of lineBatches(file, () => {})) {
        for (const line of lines)
          if (pattern.test(line)) this.learnFrom(line.slice(Math.max(0, line.lastIndexOf('{"timestamp"'))));
      }
    }
  }

  placeOf(fid: string): Place | undefined {
    const place =
      this.recent.get(fid) ??
      (this.hasSpilled
        ? this.db.get<{ place: string }>(`SELECT place FROM ${this.table} WHERE fid = @fid`, { fid })?.place
        : undefined);
    const slash = place?.indexOf('/') ?? 0;
    return place === undefined
      ? undefined
      : { parentFid: place.slice(0, slash), name: fromBytes(place.slice(slash + 1)) };
  }

  discard(): void {
    if (this.hasSpilled) this.db.exec(`DROP TABLE ${this.table}`);
  }

  private learnFrom(line: string): void {
    const usual = USUAL_END.exec(line);
    if (usual) {
      if (usual[4] === this.volumeId) this.remember(usual[2] ?? '', `${usual[1]}/${usual[3]}`);
      return;
    }
    let record: Readonly<Record<string, unknown>>;
    try {
      record = JSON.parse(fromBytes(line.slice(line.indexOf('{'))));
    } catch {
      return;
    }
    const { childFid, dstFid, dstName, parentFid = dstFid, childName: name = dstName } = record;
    if (String(record.volumeId) !== this.volumeId || Number(record.status) !== 0 || typeof name !== 'string') return;
    if (FID.test(String(childFid)) && FID.test(String(parentFid)))
      this.remember(String(childFid), `${parentFid}/${asBytes(name)}`);
  }

  private remember(fid: string, place: string): void {
    const { db, table, recent } = this;
    if (recent.set(fid, place)) return;
    db.exec(`CREATE TABLE IF NOT EXISTS ${table} (fid TEXT PRIMARY KEY, place TEXT NOT NULL) WITHOUT ROWID`);
    this.hasSpilled = true;
    for (const batch of inBatches(recent.drain(), 10_000)) {
      db.run(`REPLACE INTO ${table} SELECT value ->> 0, value ->> 1 FROM jsonb_each(@rows)`, {
        rows: JSON.stringify(batch),
      });
    }
    recent.set(fid, place);
  }
}
