// Declares the flags that all commands share, and spells and finds flags.

import { hostname } from 'node:os';
import { invalid, type MaprError, notSupported } from '../base/errors.ts';
import { nearest } from '../base/suggest.ts';
import { quote } from '../base/text.ts';
import { type Args, type Command, type Param, type Params, type ParamType, param } from './command.ts';
import { choice, flag, text } from './param-types.ts';
import { blame, type Word } from './words.ts';

const thisMachine: ParamType<string> = {
  placeholder: 'host:port,...',
  isList: true,
  parse(typed, { warn, isRemote }) {
    if (!/^[\w.-]+(:\d+)?(,[\w.-]+(:\d+)?)*$/.test(typed))
      throw invalid(`${quote(typed)} is not a list of addresses`, 'write localhost:5181');
    const ownNames = ['localhost', '127.0.0.1', hostname().toLowerCase()];
    const isHere = typed.split(',').some((address) => ownNames.includes(address.replace(/:\d+$/, '').toLowerCase()));
    if (!isHere && !isRemote) warn(`${typed} is not contacted; the command acts on the cluster on this machine`);
    return typed;
  },
};

/** The front end acts on these flags, for every command. */
export const GENERAL_FLAGS = {
  json: param(flag, 'Print JSON', { conflicts: ['yaml'] }),
  yaml: param(flag, 'Print YAML'),
  profile: param(text('name', 'profile'), "Act on that profile's cluster; local is this machine"),
  help: param(flag, 'Explain the command'),
};

/** Every maprcli command takes these, from any front end. */
const CLUSTER_PARAMS = {
  cluster: param(text('name'), 'The cluster to act on'),
  zkconnect: param(thisMachine, "The cluster's ZooKeeper address; any other than this machine's gets a warning"),
};

const LAYOUT_FLAGS = {
  noheader: param(flag, 'Leave out the line of field names'),
  long: param(flag, 'Print one field a line'),
};

const LOG_FLAGS = {
  'cli.loglevel': param(
    choice('TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL'),
    'DEBUG and TRACE show SQL; ERROR and FATAL hide warnings',
  ),
};

/** Every maprcli command takes these flags beside the general ones. */
export const MAPRCLI_FLAGS = { ...LAYOUT_FLAGS, ...CLUSTER_PARAMS, ...LOG_FLAGS };

export type FrontEndArgs = Args<typeof GENERAL_FLAGS & typeof LAYOUT_FLAGS & typeof LOG_FLAGS>;

/** Returns the flags that a command takes without declaring them. */
export function commonFlagsOf({ dialect }: Command): Params {
  return dialect === 'maprcli' ? { ...GENERAL_FLAGS, ...MAPRCLI_FLAGS } : GENERAL_FLAGS;
}

/** Returns the flags that only the command line acts on. */
export function frontEndFlagsOf({ dialect }: Command): Params {
  return dialect === 'maprcli' ? { ...GENERAL_FLAGS, ...LAYOUT_FLAGS, ...LOG_FLAGS } : GENERAL_FLAGS;
}

/** Returns the parameters that `invoke` takes for a command. */
export function paramsOf({ dialect, params }: Command): Params {
  return dialect === 'maprcli' ? { ...params, ...CLUSTER_PARAMS } : params;
}

/** Returns the parameters that can be given as flags, with their names. */
export function flagsOf(command: Command): [string, Param][] {
  return Object.entries({ ...command.params, ...commonFlagsOf(command) }).filter(
    ([, { operand }]) => operand !== 'only',
  );
}

export function operandsOf({ params }: Command): [string, Param][] {
  return Object.entries(params).filter(([, { operand }]) => operand);
}

/** Spells a flag as its own tool does. One dash or two are accepted everywhere. */
export function spellFlag({ dialect }: Pick<Command, 'dialect'>, name: string): string {
  if (dialect === 'sqlline' && name.length > 1) return `--${name}`;
  return `${dialect === 'dbshell' || dialect === 'maprlite' || name === 'cmdfile' || name === 'profile' || name === 'noninteractive' ? '--' : '-'}${name}`;
}

/** Finds the flag that a word such as `-name` or `--Name` names. Only Hadoop tells -r from -R. */
export function findFlag(command: Command, word: string): [string, Param] | undefined {
  const fold = (name: string): string => (command.dialect === 'hadoop' ? name : name.toLowerCase());
  const typed = /^--?([^=]+)/.exec(word)?.[1];
  if (typed === undefined) return undefined;
  const flags = flagsOf(command);
  const named = (wanted: string): [string, Param] | undefined =>
    flags.find(([name, { aliases = [] }]) => [name, ...aliases].some((known) => fold(known) === wanted));
  return named(fold(typed)) ?? (typed === 'h' ? named('help') : undefined);
}

export function unknownFlag(command: Command, word: Word): MaprError {
  const typed = word.text.replace(/^--?|=.*$/gs, '');
  const shown = quote(word.text.replace(/=.*$/s, ''));
  if (command.unsupported?.some((name) => name.toLowerCase() === typed.toLowerCase())) {
    return blame(notSupported(`the flag ${shown} is not supported`), word);
  }
  const best =
    nearest(
      typed,
      flagsOf(command).map(([name]) => name),
    ) ?? 'help';
  const hint = `the nearest known flag is ${spellFlag(command, best)}; ${spellFlag(command, 'help')} lists them all`;
  return blame(invalid(`unknown flag ${shown}`, hint), word);
}
