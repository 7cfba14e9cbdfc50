import { COMMANDS } from '../../../commands/index.ts';
import type { Command, Params } from '../../core/command.ts';
import { MAPRCLI_FLAGS } from '../../core/flags.ts';

/** Of maprlite's own commands, those that end by themselves and answer with rows. */
const OWN =
  /^(access explain|role \w+|user \w+|cluster \w+|audit search|logs search|metrics show|import|apply|fsck|tick)$/;
const PRINTS_A_FILE = /^fs -(cat|head|tail|text)$/;

export interface AdminCommand {
  readonly command: Command;
  /** Where it is below `cluster.admin`. */
  readonly names: readonly string[];
  readonly params: Params;
}

function isOffered({ dialect, words, only }: Command): boolean {
  if (only) return false;
  if (dialect === 'maprlite') return OWN.test(words.join(' '));
  return dialect === 'maprcli' || dialect === 'mapr' || (dialect === 'hadoop' && !PRINTS_A_FILE.test(words.join(' ')));
}

/** The build writes the types of `cluster.admin` from this same list. */
export function adminCommands(): AdminCommand[] {
  return COMMANDS.filter(isOffered).map((command) => ({
    command,
    names: command.words.map((word) => word.replace(/^-/, '')),
    params: command.dialect === 'maprcli' ? { ...command.params, cluster: MAPRCLI_FLAGS.cluster } : command.params,
  }));
}
