import { COMMANDS } from '../../../../commands/index.ts';
import { Errno, invalid, MaprError } from '../../../base/errors.ts';
import { quote } from '../../../base/text.ts';
import type { Cluster } from '../../../cluster/cluster.ts';
import { requireShown } from '../../../cluster/shown-volumes.ts';
import { type Arguments, textsOf } from '../../../core/arguments.ts';
import type { Command, Param, Params } from '../../../core/command.ts';
import { findFlag, GENERAL_FLAGS, paramsOf, unknownFlag } from '../../../core/flags.ts';
import { commandsUnder, matchWords, unknownCommand } from '../../../core/lookup.ts';

// Which commands and parameters a client of the server may use. Their declarations say what each reaches.

export interface AdminRequest {
  readonly words: readonly string[];
  readonly given: readonly (readonly [name: string, value: string])[];
  /** A web page may have caused it, with a login that the browser keeps. */
  readonly mayOnlyRead: boolean;
}

export function commandAt({ words, mayOnlyRead }: AdminRequest): Command {
  const typed = words.map((text) => ({ text }));
  const match = matchWords(commandsUnder('maprcli', COMMANDS), words);
  const { command, wordsUsed } = match;
  if (!command || wordsUsed < words.length) {
    const { id, message, details } = unknownCommand('maprcli', match, typed, COMMANDS);
    throw new MaprError(id === Errno.notSupported ? id : Errno.notFound, message, { hint: details.hint });
  }
  if (!mayOnlyRead || command.readOnly) return command;
  throw new MaprError(Errno.notPermitted, 'a browser may not change anything with GET', { hint: 'use POST' });
}

function requireWithinReach(name: string, { type }: Param, value: string, cluster: Cluster): void {
  const reach = type.reaches?.(value);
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
export function hidingVolumes(command: Command): Command {
  return {
    ...command,
    run(args, context) {
      for (const [name, value] of Object.entries(args)) {
        if (command.params[name]?.type.refersTo !== 'volume') continue;
        for (const volume of [value].flat()) requireShown(context.cluster, String(volume));
      }
      return command.run(args, context);
    },
  };
}

interface Admitted {
  readonly args: Arguments;
  readonly asksForHelp: boolean;
}

/** Of the command line's own flags, a request may have these. Every answer is JSON, so `json` is only checked. */
const GENERAL_PARAMS = { json: GENERAL_FLAGS.json, help: GENERAL_FLAGS.help };

/** The arguments of a request by their declared names. A list may come as one value with spaces, as on the command line. */
export function admit(command: Command, given: AdminRequest['given'], home: Cluster): Admitted {
  const params: Params = { ...paramsOf(command), ...GENERAL_PARAMS };
  const flags = given.map(([name, value]) => ({ name, value, known: findFlag(command, `-${name}`)?.[0] }));
  const clusterName = flags.find(({ known }) => known === 'cluster')?.value;
  const cluster = clusterName === undefined ? home : home.other(clusterName);
  const args: Record<string, string | string[]> = {};
  for (const { name, value, known } of flags) {
    if (!/^[a-z][\w.-]*$/i.test(name)) throw invalid(`unknown parameter ${quote(name)}`, 'check its spelling');
    if (known === undefined) throw unknownFlag(command, { text: `-${name}` });
    const declared = params[known];
    if (!declared) throw invalid(`${known} belongs to the command line`, 'leave it out');
    requireWithinReach(known, declared, value, cluster);
    if (declared.many) args[known] = [...(args[known] ?? []), ...value.trim().split(/\s+/)];
    else if (known in args && declared.type.placeholder) throw invalid(`-${known} is given twice`, 'give it once');
    else args[known] = value;
  }
  const { json, help, ...others } = args;
  return { args: others, asksForHelp: textsOf(GENERAL_PARAMS, { json, help }).has('help') };
}
