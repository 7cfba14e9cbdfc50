// Runs a maprcli command on the cluster of a profile, through its Admin REST API.

import { Errno, MaprError } from '../base/errors.ts';
import type { AdminAnswer } from '../remote/admin.ts';
import { LOCAL } from '../remote/profile.ts';
import type { Remote } from '../remote/remote.ts';
import type { ArgumentTexts } from './arguments.ts';
import type { Command } from './command.ts';
import type { Host } from './context.ts';
import type { GlanceType } from './listing.ts';
import type { Output } from './output.ts';

type Arguments = Readonly<Record<string, unknown>>;

export interface AdminCall {
  readonly remote: Remote;
  /** These are the words that were given for each parameter. */
  readonly typed: ArgumentTexts;
  readonly host: Host;
}

/** These common flags of maprcli are forwarded, since they say what to do and not how to print it. */
const FORWARDED_FLAGS = ['cluster', 'zkconnect'];

function refuseHostFiles({ words, params, needsHostFile }: Command, { typed, remote }: AdminCall): void {
  const named = [...typed.keys()].find((name) => params[name]?.type.refersTo === 'host-file');
  if (!named && !needsHostFile) return;
  const what = named ? `-${named} names a file` : `${words.join(' ')} needs a file`;
  const instead =
    named === 'credential' ? 'give its content with -credential_str' : `to act here, add --profile ${LOCAL}`;
  throw new MaprError(Errno.notSupported, `${what} of this machine, which the Admin REST API cannot carry`, {
    place: `profile ${remote.profile.name}`,
    hint: instead,
  });
}

/**
 * Values are sent as they were typed. Paths are sent in full, since the cluster does not know the working directory.
 */
function parametersOf({ params }: Command, args: Arguments, { typed }: AdminCall): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const [name, words] of typed) {
    const type = params[name]?.type;
    const parsed = [args[name]].flat();
    const isPath = type?.refersTo === 'path' && parsed.every((each) => typeof each === 'string');
    if (type && !type.placeholder) parameters.set(name, 'true');
    else if (type || FORWARDED_FLAGS.includes(name)) parameters.set(name, isPath ? parsed.join() : words.join(' '));
  }
  return parameters;
}

function ask(command: Command, args: Arguments, context: AdminCall): Promise<AdminAnswer> {
  const { admin } = context.remote;
  const { words, params } = command;
  const parameters = parametersOf(command, args, context);
  if (!params.start?.isPageStart) return admin.call(command.readOnly ? 'GET' : 'POST', words, parameters);
  for (const name of ['start', 'limit']) parameters.delete(name);
  return admin.list(words, parameters, args.start as number, args.limit as number | undefined);
}

function showRows({ layout, params }: Command, args: Arguments, { rows }: AdminAnswer): Output[] {
  if (rows.length === 0) return [];
  const isAsListed = params.start && !args.columns && args.output !== 'terse';
  const glance = isAsListed ? (params.columns?.type as GlanceType | undefined)?.glance : undefined;
  return [layout?.(rows) ?? { kind: 'rows', rows, glance }];
}

/** Sends a maprcli command to `/rest/...`, and returns what the same command gives on this machine. */
export async function callAdmin(command: Command, args: Arguments, context: AdminCall): Promise<Output[]> {
  await command.checkBeforeSending?.(args, context);
  refuseHostFiles(command, context);
  const answer = await ask(command, args, context);
  const { messages, warnings, errors, hasFailed } = answer;
  for (const warning of warnings) context.host.warn(warning);
  return [
    ...showRows(command, args, answer),
    { kind: command.hasMessageColumn ? 'messages' : 'text', lines: messages },
    ...errors.map((error): Output => ({ kind: 'failure', error })),
    ...(hasFailed ? [{ kind: 'failure' } as const] : []),
  ];
}
