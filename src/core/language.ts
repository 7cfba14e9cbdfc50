// A shell with a grammar of its own. A command hands its Language to `host.openShell` or `host.runScript`; scripts,
// history, paging and Ctrl-C come with that. The terminal finds it by name, in the two lists of src/frontends/shell/languages.
import type { MaprError } from '../base/errors.ts';
import type { StatementCutter } from '../base/statements.ts';
import type { Result } from './command.ts';
import type { Context } from './context.ts';
import type { Session } from './session.ts';

export type Colour = 'cyan' | 'green' | 'yellow' | 'magenta' | 'blue';

export interface Span {
  readonly text: string;
  readonly colour?: Colour | undefined;
}

export interface Candidate {
  /** What the menu shows. */
  readonly label: string;
  /** What replaces the text from `start` to the cursor. */
  readonly text: string;
  /** What follows it once it is the only one. */
  readonly suffix: string;
}

export function offer(words: readonly string[], suffix = ' '): Candidate[] {
  return words.map((word) => ({ label: word, text: word, suffix }));
}

export interface Completions {
  readonly start: number;
  readonly candidates: readonly Candidate[];
}

export type Prompts = readonly [first: string, later: string];

/** What the terminal needs between two keys. It is bundled with Ink, so it must import nothing that opens a file. */
export interface Syntax {
  readonly name: string;
  readonly banner: string;
  cutter(): StatementCutter;
  /** The text need not be whole or valid. */
  spansOf(text: string): Span[];
}

export interface Language {
  readonly syntax: Syntax;
  prompts(context: Context): Prompts;
  /** An error whose excerpt is the statement gets its line and column. Setting `session.state.hasEnded` leaves the shell. */
  run(statement: string, context: Context): Result | Promise<Result>;
  /** The cursor is between the two texts. A MaprError means that there is nothing to offer. */
  complete(before: string, after: string, context: Context): Completions | Promise<Completions>;
  stopsAtFailure(session: Session): boolean;
  /** The vendor's report, for standard output. The place and the hint then follow on standard error. */
  failureLines?(error: MaprError, statement: string, session: Session): string[];
  /** The vendor's report goes to standard error too. */
  readonly reportsOnStandardError?: true;
  /** Whether a terminal gets no banner. */
  isSilent?(session: Session): boolean;
}
