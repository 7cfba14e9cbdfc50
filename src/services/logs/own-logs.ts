import type { Cluster } from '../../cluster/cluster.ts';
import { AUDIT_LOGS } from '../../storage/audit-outbox/entries.ts';
import { fidOfNode } from '../../storage/files/auditing.ts';
import { readOwnFile } from '../../storage/files/own-files.ts';
import { commandLogFiles } from '../audit/command-log-files.ts';
import { COMMAND_LOGS, commandLogPath } from '../audit/command-logs.ts';
import { prepareToRead } from '../audit/log-files.ts';
import { type LogFile, LogVolume } from '../log-volume/log-volume.ts';
import { hostInput, type LogInput } from './inputs.ts';

const SLICE_BYTES = 2 ** 20;

function inputOf({ node, kind }: LogFile): LogInput {
  const { path, inode } = node;
  return {
    path,
    origin: path,
    isOwn: true,
    service: kind.toLowerCase(),
    file: { identity: fidOfNode(node), size: inode.size, modified: inode.modified },
    *read(from) {
      // A slice at a time, so that no query is open while the events are sent or stored.
      for (let at = from; at < inode.size; at += SLICE_BYTES)
        yield* [...readOwnFile(node, at, Math.min(inode.size, at + SLICE_BYTES))];
    },
  };
}

/** The files of the cluster's CLDB, CLI, file and table logs, each log oldest first. */
export function ownLogs(cluster: Cluster): LogInput[] {
  const { volumes, caller } = cluster;
  prepareToRead(cluster);
  const logs = LogVolume.find(volumes, caller);
  return [
    ...COMMAND_LOGS.flatMap((service) =>
      commandLogFiles(volumes, service).map(({ path }) => ({
        ...hostInput(path),
        origin: commandLogPath(volumes, service),
        service,
        isOwn: true as const,
      })),
    ),
    ...AUDIT_LOGS.flatMap((kind) => logs?.files(kind).map(inputOf) ?? []),
  ];
}
