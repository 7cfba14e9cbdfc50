import { hostname } from 'node:os';
import { invalid } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { type Args, type Command, type Param, type Params, type ParamType, param } from '../../core/command.ts';
import { choice, flag, text } from '../../core/param-types.ts';

const thisMachine: ParamType<string> = {
  placeholder: 'host:port,...',
  parse(typed, { warn, isRemote }) {
    if (!/^[\w.-]+(:\d+)?(,[\w.-]+(:\d+)?)*$/.test(typed))
      throw invalid(`${quote(typed)} is not a list of addresses`, 'write localhost:5181');
    const ownNames = ['localhost', '127.0.0.1', hostname().toLowerCase()];
    const isHere = typed.split(',').some((address) => ownNames.includes(address.replace(/:\d+$/, '').toLowerCase()));
    if (!isHere && !isRemote) warn(`${typed} is not contacted; the command acts on the cluster on this machine`);
    return typed;
  },
};

/** Flags that the front end acts on, for every command. */
export const GENERAL_FLAGS = {
  json: param(flag, 'Print JSON', { conflicts: ['yaml'] }),
  yaml: param(flag, 'Print YAML'),
  profile: param(text('name', 'profile'), "Act on that profile's cluster; local is this machine"),
  help: param(flag, 'Explain the command'),
};

/** The same, for every maprcli command. */
export const MAPRCLI_FLAGS = {
  noheader: param(flag, 'Leave out the line of field names'),
  long: param(flag, 'Print one field a line'),
  cluster: param(text('name'), 'The cluster to act on'),
  zkconnect: param(thisMachine, "The cluster's ZooKeeper address; any other than this machine's gets a warning"),
  'cli.loglevel': param(
    choice('TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL'),
    'DEBUG and TRACE show SQL; ERROR and FATAL hide warnings',
  ),
};

export type FrontEndArgs = Args<typeof GENERAL_FLAGS & typeof MAPRCLI_FLAGS>;

export function frontEndFlagsOf({ dialect }: Command): Params {
  return dialect === 'maprcli' ? { ...GENERAL_FLAGS, ...MAPRCLI_FLAGS } : GENERAL_FLAGS;
}

/** The parameters that can be given as flags, by name. */
export function flagsOf(command: Command): [string, Param][] {
  return Object.entries({ ...command.params, ...frontEndFlagsOf(command) }).filter(
    ([, { operand }]) => operand !== 'only',
  );
}

export function operandsOf({ params }: Command): [string, Param][] {
  return Object.entries(params).filter(([, { operand }]) => operand);
}

/** A flag as its own tool writes it. One dash or two are accepted everywhere. */
export function spellFlag({ dialect }: Pick<Command, 'dialect'>, name: string): string {
  if (dialect === 'sqlline' && name.length > 1) return `--${name}`;
  return `${dialect === 'dbshell' || dialect === 'maprlite' || name === 'cmdfile' || name === 'profile' || name === 'noninteractive' ? '--' : '-'}${name}`;
}

/** The flag that a word such as `-name` or `--Name` names. Only Hadoop tells -r from -R. */
export function findFlag(command: Command, word: string): [string, Param] | undefined {
  const fold = (name: string): string => (command.dialect === 'hadoop' ? name : name.toLowerCase());
  const typed = /^--?([^=]+)/.exec(word)?.[1];
  if (typed === undefined) return undefined;
  const flags = flagsOf(command);
  const named = (wanted: string): [string, Param] | undefined =>
    flags.find(([name, { aliases = [] }]) => [name, ...aliases].some((known) => fold(known) === wanted));
  return named(fold(typed)) ?? (typed === 'h' ? named('help') : undefined);
}
