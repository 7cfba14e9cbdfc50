import type { ByteSource } from '../../services/transfer/sources.ts';

/** Thrown by a sink that nobody reads any more, as after `| head`. It ends a command's output and is no failure. */
export class ReaderGone extends Error {}

export const CLEAR_SCREEN = '\x1b[H\x1b[2J';

export interface Sink {
  readonly isTerminal: boolean;
  readonly columns: number;
  write(data: string | Buffer): void;
}

/** Everything outside the program. */
export interface World {
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly stdout: Sink;
  readonly stderr: Sink;
  /** Absent where it belongs to a shell. */
  readonly stdin?: ByteSource & { readonly isTerminal: boolean };
  /** Shows a passing line on a terminal, or removes it. */
  showStatus(text: string | undefined): void;
  runProgram(line: string): number;
  /** Throws once the user has given up on the running command. */
  readonly checkCancelled?: () => void;
  /** Throws once the user has stopped watching, so that the rest of a script does not run unseen. */
  readonly checkWatched?: () => void;
}
