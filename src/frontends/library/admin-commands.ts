import { COMMANDS } from '../../../commands/index.ts';
import type { Command, Params } from '../../core/command.ts';
import { MAPRCLI_FLAGS } from '../../core/flags.ts';

export interface AdminCommand {
  readonly command: Command;
  /** Where it is below `cluster.admin`. */
  readonly names: readonly string[];
  readonly params: Params;
}

function isOffered({ dialect, only, inLibrary }: Command): boolean {
  return inLibrary ?? (!only && ['maprcli', 'mapr', 'hadoop'].includes(dialect));
}

/** The build writes the types of `cluster.admin` from this same list. */
export function adminCommands(): AdminCommand[] {
  return COMMANDS.filter(isOffered).map((command) => ({
    command,
    names: command.words.map((word) => word.replace(/^-/, '')),
    params: command.dialect === 'maprcli' ? { ...command.params, cluster: MAPRCLI_FLAGS.cluster } : command.params,
  }));
}
