// Defines a shell language, which has a grammar of its own. A command passes its Language to `host.openShell` or
// `host.runScript`, which provide scripts, history, paging and Ctrl-C. The terminal finds a language by name, in the
// two lists of src/frontends/shell/languages.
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
  /** The completion menu shows the label. */
  readonly label: string;
  /** This text replaces the input from `start` to the cursor. */
  readonly text: string;
  /** The suffix is added when this is the only candidate. */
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

/**
 * The terminal uses a syntax at each keystroke. It is bundled with Ink, so it must import nothing that opens a file.
 */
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
  /** Returns the vendor's error report, for standard output. The place and the hint follow on standard error. */
  failureLines?(error: MaprError, statement: string, session: Session): string[];
  /** The vendor's report goes to standard error too. */
  readonly reportsOnStandardError?: true;
  /** Tells whether the banner is left out at a terminal. */
  isSilent?(session: Session): boolean;
}
