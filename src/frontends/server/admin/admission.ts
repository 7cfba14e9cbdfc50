import { Errno, invalid, MaprError } from '../../../base/errors.ts';
import type { Cluster } from '../../../cluster/cluster.ts';
import { requireShown } from '../../../cluster/shown-volumes.ts';
import { type Command, onlyReads, type Param } from '../../../core/command.ts';
import type { Given } from '../../cli/call.ts';
import { findFlag } from '../../cli/flags.ts';
import { findCommand, unknownCommand } from '../../cli/lookup.ts';

// Which commands and parameters a client of the server may use. Their declarations say what each reaches.

export interface AdminRequest {
  readonly words: readonly string[];
  readonly given: readonly (readonly [name: string, value: string])[];
  /** A web page may have caused it, with a login that the browser keeps. */
  readonly mayOnlyRead: boolean;
}

/** The flags of the command line that mean something here. */
const FRONT_END_FLAGS = ['cluster', 'zkconnect', 'json', 'help'];

export function commandAt({ words, mayOnlyRead }: AdminRequest): Command {
  const typed = words.map((text) => ({ text }));
  const match = findCommand('maprcli', typed, false);
  const { command, wordsUsed } = match;
  if (!command || wordsUsed < words.length) {
    const { id, message, details } = unknownCommand('maprcli', match, typed) as MaprError;
    throw new MaprError(id === Errno.notSupported ? id : Errno.notFound, message, { hint: details.hint });
  }
  if (!mayOnlyRead || onlyReads(command)) return command;
  throw new MaprError(Errno.notPermitted, 'a browser may not change anything with GET', { hint: 'use POST' });
}

function requireWithinReach(name: string, { type }: Param, value: string, cluster: Cluster): void {
  const reach = type.completes === 'host-path' ? 'this machine' : type.reaches?.(value);
  if (reach === 'this machine') {
    throw new MaprError(Errno.notPermitted, "a request may not name a file on the server's machine", {
      place: name,
      hint: 'run the command on that machine',
    });
  }
  if (reach === 'the network' && !cluster.volumes.allowsClusterAction(cluster.caller, 'fc')) {
    throw new MaprError(
      Errno.notPermitted,
      'only a cluster administrator may name an address for the server to contact',
      {
        place: name,
        hint: 'ask for fc in the ACL of the cluster',
      },
    );
  }
}

/** The same command, but that a volume which is hidden from its caller cannot be named. */
export function withinSight(command: Command): Command {
  return {
    ...command,
    run(args, context) {
      for (const [name, value] of Object.entries(args)) {
        if (!('namesVolume' in (command.params[name]?.type ?? {}))) continue;
        for (const volume of [value].flat()) requireShown(context.cluster, String(volume));
      }
      return command.run(args, context);
    },
  };
}

/** The parameters as the command takes them. A list may come as one value with spaces, as on the command line. */
export function admit(command: Command, given: AdminRequest['given'], home: Cluster): Given {
  const flags = given.map(([name, value]) => ({ name, value, found: findFlag(command, `-${name}`) }));
  const clusterName = flags.find(({ found }) => found?.[0] === 'cluster')?.value;
  const cluster = clusterName === undefined ? home : home.other(clusterName);
  return flags.flatMap(({ name, value, found }): [string, string][] => {
    if (!found) return [[name, value]];
    const [known, declared] = found;
    if (!(known in command.params) && !FRONT_END_FLAGS.includes(known))
      throw invalid(`${known} belongs to the command line`, 'leave it out');
    requireWithinReach(known, declared, value, cluster);
    return (declared.many ? value.trim().split(/\s+/) : [value]).map((each) => [name, each]);
  });
}
