// Defines how a command and its parameters are declared. Parsing, help, completion, /rest and the library all follow
// from the declaration.
import type { Context } from './context.ts';
import type { Output, Row } from './output.ts';
import type { AdminCall } from './remote-admin.ts';
import type { Session } from './session.ts';

/** The dialect is the tool that a command comes from. It decides the compat name and how help spells the flags. */
export type Dialect = 'maprcli' | 'hadoop' | 'mapr' | 'hbase' | 'expandaudit' | 'sqlline' | 'dbshell' | 'maprlite';

/** Tab completes a value from a fixed list, or from a kind of name that it looks up. */
export type Completes =
  | readonly string[]
  | 'path'
  | 'host-path'
  | 'volume'
  | 'profile'
  | 'index'
  | 'command'
  | 'fields'
  | 'document'
  | 'condition'
  | 'mutation'
  | 'query';

export interface ParseContext {
  readonly workingDirectory: string;
  /** The command goes through a profile. */
  readonly isRemote?: boolean;
  warn(text: string): void;
}

export interface ParamType<T> {
  /** Help shows the placeholder in place of the value. A flag without a placeholder takes no value. */
  readonly placeholder?: string;
  /** A flag that stands alone means true. */
  readonly isBoolean?: boolean;
  /** The value is a list with commas between its items, so a program or a manifest may pass an array. */
  readonly isList?: true;
  /** The value is JSON text, so a program may pass an object. */
  readonly isJson?: true;
  /** Tells whether a word that only looks like a flag is a value of this operand, as chmod's -w is. */
  dashed?(word: string, isFirstOperand: boolean): boolean;
  readonly completes?: Completes;
  /**
   * This says what a value names. A `path` is sent to a remote cluster in full, and a `host-file` is never sent. The
   * server checks that its caller may see a `volume`, whereas a `new-volume` need not exist yet.
   */
  readonly refersTo?: 'path' | 'volume' | 'new-volume' | 'host-file';
  /** Tells what a value would make the server open or contact outside the cluster. */
  reaches?(text: string): 'the network' | 'this machine';
  parse(text: string, context: ParseContext): T;
}

export interface ParamOptions {
  readonly required?: true;
  /** The default is written as a user would type it. */
  readonly default?: string;
  /** The parameter has no effect on one machine, so it is only validated, stored and shown. All others are enforced. */
  readonly recorded?: true;
  /** The value never reaches a log. */
  readonly secret?: true;
  readonly aliases?: readonly string[];
  /** An operand is given as a bare word, in the order of declaration. */
  readonly operand?: 'only' | 'or-flag';
  /** The parameter takes every word up to the next flag. */
  readonly many?: true;
  readonly conflicts?: readonly string[];
  /** The parameter is the `start` of a listing, which a remote cluster is asked for page by page. */
  readonly isPageStart?: true;
}

export type Param<T = unknown, Options = ParamOptions> = Options & {
  readonly type: ParamType<T>;
  readonly help: string;
};
export type Params = Readonly<Record<string, Param>>;

type ValueOf<P> = P extends { type: ParamType<infer T> } ? (P extends { many: true } ? T[] : T) : never;
type AlwaysGiven = { required: true } | { default: string };

/** A parameter that was not given has no key at all, so arguments can be spread over settings. */
export type Args<P> = { [K in keyof P as P[K] extends AlwaysGiven ? K : never]: ValueOf<P[K]> } & {
  [K in keyof P as P[K] extends AlwaysGiven ? never : K]?: ValueOf<P[K]>;
};

// biome-ignore lint/suspicious/noConfusingVoidType: a handler with nothing to print returns nothing
export type Result = Output | Outputs | void;
export type Outputs = Iterable<Output> | AsyncIterable<Output>;

export function outputsOf(result: Result): Outputs {
  return !result ? [] : 'kind' in result ? [result] : result;
}

export interface Command<P extends Params = Params> {
  readonly dialect: Dialect;
  readonly words: readonly string[];
  /** Aliases are other names for the last word. */
  readonly aliases?: readonly string[];
  /** The short form also names the command, under maprlite and in the shell. */
  readonly shortForm?: readonly string[];
  readonly summary: string;
  /** Help shows the details after the summary. */
  readonly details?: string;
  /** The command changes nothing, so /rest takes it as a GET. Only maprcli's commands need to say so. */
  readonly readOnly?: true;
  /** The command always reads or writes a file or a stream of this machine, so no remote cluster can run it. */
  readonly needsHostFile?: true;
  /** The library offers the command under `cluster.admin`. By default it offers those of maprcli, mapr and hadoop. */
  readonly inLibrary?: boolean;
  readonly params: P;
  /**
   * These flags of the vendor's are for features that maprlite lacks. They are refused as unsupported, not as typos.
   */
  readonly unsupported?: readonly string[];
  /** Each example is a list of lines that run, in order, in the shell of a new cluster. */
  readonly examples: readonly (readonly string[])[];
  /** The command is offered only there, and is refused anywhere else. */
  readonly only?: 'in-shell' | 'outside-shell';
  /**
   * A scope lets `run` go ahead while a profile is active. A `machine` command is about this installation, and refuses
   * --profile. A `home` command does the same, and warns that it does not act on the profile's cluster. A `session`
   * command either touches no cluster, or handles the profile itself.
   */
  readonly scope?: 'machine' | 'home' | 'session';
  run(args: Args<P>, context: Context): Result | Promise<Result>;
  /**
   * The command reaches tables only through `context.store`, so it runs under a profile too. Without this, maprcli's
   * commands go to /rest and others are refused.
   */
  readonly usesStore?: true;
  /** Makes those checks of `run` that a cluster's /rest would not make. */
  checkBeforeSending?(args: Args<P>, call: AdminCall): void | Promise<void>;
  /**
   * A shell calls this when the command's line has failed, even in its syntax, or was skipped. It keeps later lines
   * from acting on an earlier setting.
   */
  afterFailure?(session: Session): void;
  /** Lays out the rows from /rest, for a command whose `run` does not return plain rows. */
  layout?(rows: readonly Row[]): Output;
  /** The command's messages are of the kind `messages`, which an answer from /rest does not show. */
  readonly hasMessageColumn?: true;
}

export function param<T>(type: ParamType<T>, help: string): Param<T, Record<never, never>>;
export function param<T, const Options extends ParamOptions>(
  type: ParamType<T>,
  help: string,
  options: Options,
): Param<T, Options>;
export function param<T>(type: ParamType<T>, help: string, options: ParamOptions = {}): Param<T> {
  return { ...options, type, help };
}

export function defineCommand<const P extends Params>(command: Command<P>): Command {
  return command as unknown as Command;
}

/** Picks the arguments that belong to a group of parameters. */
export function argsOf<P extends Params>(params: P, args: Args<P>): Args<P> {
  return Object.fromEntries(Object.entries(args).filter(([name]) => name in params)) as Args<P>;
}

export function commandsIn(...modules: readonly object[]): readonly Command[] {
  const isCommand = (exported: unknown): exported is Command =>
    typeof exported === 'object' && exported !== null && 'dialect' in exported;
  return modules.flatMap((module): unknown[] => Object.values(module)).filter(isCommand);
}
