import { Errno, MaprError } from '../base/errors.ts';
import { LOCAL } from '../remote/profile.ts';
import type { Command } from './command.ts';
import { callAdmin } from './remote-admin.ts';
import type { RemoteRun } from './remote-context.ts';

export function staysHere(what: string, profile: string): MaprError {
  return new MaprError(Errno.notSupported, `${what} cannot go through a profile, and ${profile} is active`, {
    hint: `a cluster's REST endpoints do not offer it; to run it on this machine, add --profile ${LOCAL}`,
  });
}

/** How a command runs through a profile. One that is not declared to is refused. */
export function remoteRunOf(command: Command, profile: string): RemoteRun {
  if (command.runRemote) return command.runRemote;
  if (command.dialect === 'maprcli') return (args, context) => callAdmin(command, args, context);
  throw staysHere(command.words.join(' '), profile);
}
