import { notAhead } from '../../base/clock.ts';
import { DAY_MS } from '../../base/dates.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { spooled } from '../../formats/host-output.ts';
import { readSwitches } from '../../storage/audit-outbox/switches.ts';
import { compressOwnFile, readOwnFile } from '../../storage/files/own-files.ts';
import { dayOf } from '../log-volume/log-names.ts';
import { type LogFile, LogVolume } from '../log-volume/log-volume.ts';
import { tendCommandLog } from './command-log-files.ts';
import { COMMAND_LOGS, commandLogPath } from './command-logs.ts';
import { catchUpEverywhere } from './log-files.ts';

const DAYS_UNCOMPRESSED = 2;

/** A transaction for each file, since every audited command waits for the same lock. */
function* tendLogVolume(logs: LogVolume, lastPacked: string): Generator<string> {
  for (const { node } of logs.write((write) => logs.expire(write))) yield `deleted ${node.name}`;
  const next = (): LogFile | undefined =>
    logs.files().find(({ day, node }) => day <= lastPacked && node.inode.compression === 'off');
  while (next()) {
    yield* logs.write((write) => {
      const file = next();
      if (file) spooled(readOwnFile(file.node), (content) => compressOwnFile(write, file.node, content));
      return file ? [`compressed ${file.node.name}`] : [];
    });
  }
}

/** Completes, rotates, compresses and expires the audit logs and the metrics. */
export function* tendLogs(cluster: Cluster): Generator<string> {
  const { volumes, caller } = cluster;
  const now = notAhead(caller.now());
  const lastPacked = dayOf(now - (DAYS_UNCOMPRESSED + 1) * DAY_MS);
  const firstKept = dayOf(now - readSwitches(volumes.catalog.db).retentionDays * DAY_MS);
  for (const log of COMMAND_LOGS) yield* tendCommandLog(commandLogPath(volumes, log), now, lastPacked, firstKept);
  const logs = LogVolume.find(volumes, caller);
  if (!logs) return;
  const [failure] = catchUpEverywhere(cluster);
  yield* tendLogVolume(logs, lastPacked);
  if (failure) throw failure;
}
