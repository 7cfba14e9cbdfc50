import type { Command } from './command.ts';
import { staysHere } from './destinations.ts';
import { callAdmin } from './remote-admin.ts';
import type { RemoteRun } from './remote-context.ts';

/** How a command runs through a profile. One that is not declared to is refused. */
export function remoteRunOf(command: Command, profile: string): RemoteRun {
  if (command.runRemote) return command.runRemote;
  if (command.dialect === 'maprcli') return (args, context) => callAdmin(command, args, context);
  throw staysHere(command.words.join(' '), profile);
}
