import { notAhead } from '../../base/clock.ts';
import {
  addTraffic,
  formatMetricsRecord,
  parseMetricsRecord,
  startOfSpan,
  type Traffic,
  WINDOW_MS,
} from '../../storage/audit-outbox/traffic.ts';
import { readXattrs } from '../../storage/files/inodes.ts';
import type { Node } from '../../storage/files/node.ts';
import { readOwnFile, writeOwnFile } from '../../storage/files/own-files.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import type { VolumeWrite } from '../../storage/volumes/volume.ts';
import type { LogFile, LogVolume } from '../log-volume/log-volume.ts';

/** The vendor's spelling. */
export const OFFSET_ATTRIBUTE = 'trusted.disptachedOffset';
const FIRST_TAIL_BYTES = 4096;

/** How much of a metrics file has been exported. */
export function exportedBytes({ volume, inode }: Node): number {
  const offset = Number(
    readXattrs(volume.db, inode.ino)
      .find(({ name }) => name === OFFSET_ATTRIBUTE)
      ?.value.toString(),
  );
  return Number.isInteger(offset) && offset > 0 && offset <= inode.size ? offset : 0;
}

/** The names of volumes by id, from a file that holds `<id>,<name>,<id>,<name>`. */
export function readVolumeList(file: Node): Map<number, string> {
  const text = Buffer.concat([...readOwnFile(file)]).toString();
  return new Map([...text.matchAll(/(\d+),([^,\s]+)/g)].map(([, id, name = '']) => [Number(id), name]));
}

/** What each volume has counted since its metrics began. Unlike the files, it never expires. */
export function readTotals(db: Database): Map<number, Traffic> {
  if (!db.get("SELECT 1 FROM sqlite_schema WHERE name = 'traffic_totals'")) return new Map();
  const rows = db.all<{ volumeId: number; traffic: string }>('SELECT * FROM traffic_totals');
  return new Map(rows.map(({ volumeId, traffic }) => [volumeId, JSON.parse(traffic) as Traffic]));
}

/** The records of the window `ts` that end a file and are not yet exported, and where they start. */
function openWindow(file: Node, ts: number): { start: number; records: Map<number, Traffic> } {
  const { size } = file.inode;
  const floor = exportedBytes(file);
  for (let bytes = FIRST_TAIL_BYTES; ; bytes *= 8) {
    const from = Math.max(floor, size - bytes);
    const lines = Buffer.concat([...readOwnFile(file, from)])
      .toString('latin1')
      .split(/(?<=\n)/);
    const records = new Map<number, Traffic>();
    let start = size;
    for (let at = lines.length - 1; at >= (from === floor ? 0 : 1); at--) {
      const line = lines[at] ?? '';
      const record = parseMetricsRecord(line);
      if (record?.ts !== ts) return { start, records };
      records.set(record.vid, addTraffic(record, records.get(record.vid)));
      start -= line.length;
    }
    if (from === floor) return { start, records };
  }
}

function listVolumes(logs: LogVolume, write: VolumeWrite, metrics: LogFile, ids: readonly number[]): void {
  const { node } = logs.file(write, { ...metrics, kind: 'Vollist_metrics' });
  const names = readVolumeList(node);
  const changed = ids
    .flatMap((id) => logs.volumes.catalog.byId(id) ?? [])
    .filter(({ id, name }) => names.get(id) !== name);
  for (const { id, name } of changed) names.set(id, name);
  if (changed.length > 0) writeOwnFile(write, node, [Buffer.from(`${[...names].join()}\n`)], 0);
}

/**
 * Adds a process's counts to the records of the present window, so that each volume has one however many processes
 * took part. The time is read under the lock: a window that has ended never changes again.
 */
export function writeMetrics(logs: LogVolume, write: VolumeWrite, traffic: ReadonlyMap<number, Traffic>): void {
  const ts = startOfSpan(notAhead(write.now), WINDOW_MS);
  const file = logs.current(write, 'Metrics', ts);
  const { start, records } = openWindow(file.node, ts);
  const totals = readTotals(write.db);
  for (const [vid, counted] of traffic) {
    records.set(vid, addTraffic(counted, records.get(vid)));
    const total = JSON.stringify(addTraffic(counted, totals.get(vid)));
    write.db.run('REPLACE INTO traffic_totals VALUES (@vid, @total)', { vid, total });
  }
  const lines = [...records]
    .sort(([a], [b]) => a - b)
    .map(([vid, sum]) => `${formatMetricsRecord({ ...sum, ts, vid })}\n`);
  writeOwnFile(write, file.node, [Buffer.from(lines.join(''))], start);
  listVolumes(logs, write, file, [...traffic.keys()]);
}
