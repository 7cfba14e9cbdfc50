// Writes the audit logs of administrative commands: the CLDB's log and maprcli's own.
import { closeSync, fdatasyncSync, mkdirSync, openSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeAll } from '../../base/descriptors.ts';
import { onHostPath } from '../../base/path-errors.ts';
import type { Caller } from '../../storage/access/caller.ts';
import { LOCAL_ADDRESS, recordLine } from '../../storage/audit-outbox/entries.ts';
import { uidOf } from '../../storage/audit-outbox/switches.ts';
import type { Volumes } from '../../storage/volumes/volumes.ts';

/** The logs' paths below the cluster's folder, which match their paths below /opt/mapr. */
const PLACES = { cldb: 'logs/cldbaudit.log.json', maprcli: 'mapr-cli-audit-log/audit.log.json' } as const;

export type CommandLog = keyof typeof PLACES;
export const COMMAND_LOGS = Object.keys(PLACES) as CommandLog[];

/** The first words of the commands that a file server answers. The CLDB answers all others. */
const FILE_SERVER_GROUPS = ['table', 'stream', 'file'];

/** A maprcli command that has run. */
export interface Call {
  readonly words: readonly string[];
  /** The arguments as they were typed, without secrets. */
  readonly arguments: Readonly<Record<string, string>>;
  /** The volumes that it names. */
  readonly volumeIds: readonly number[];
  readonly errors: readonly { readonly id: number; readonly text: string }[];
}

export function commandLogPath({ catalog }: Volumes, log: CommandLog): string {
  return join(dirname(catalog.db.path), PLACES[log]);
}

/** Appends with a single write, which the operating system never interleaves with another process's. */
function appendLines(path: string, lines: readonly string[]): void {
  onHostPath(path, () => {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    const descriptor = openSync(path, 'a', 0o600);
    try {
      writeAll(descriptor, `${lines.join('\n')}\n`);
      fdatasyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  });
}

export function logCall(volumes: Volumes, caller: Caller, { words, arguments: given, volumeIds, errors }: Call): void {
  const [time, uid] = [caller.now(), uidOf(volumes.catalog.db, caller.user)];
  const ipAddress = caller.address ?? LOCAL_ADDRESS;
  const failure = errors.length > 0 ? { status: 1, errors: errors.map(({ text }) => text) } : { status: 0 };
  const call = { uid, ipAddress, command: words.join(' '), arguments: given, ...failure };
  appendLines(commandLogPath(volumes, 'maprcli'), [recordLine(time, call)]);
  if (FILE_SERVER_GROUPS.includes(words[0] ?? '')) return;
  const operation = {
    resource: given.name ?? 'cluster',
    operation: words.join(' ').replace(/ (.)/g, (_, letter: string) => letter.toUpperCase()),
    uid,
    clientip: ipAddress,
    properties: Object.entries(given).map(([property, value]) => ({ property, value })),
  };
  const lines = (volumeIds.length > 0 ? volumeIds : [undefined]).map((volumeId) =>
    recordLine(time, { ...operation, volumeId, status: errors[0]?.id ?? 0 }),
  );
  appendLines(commandLogPath(volumes, 'cldb'), lines);
}
