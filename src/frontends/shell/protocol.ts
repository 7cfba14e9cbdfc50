import type { Completions, Prompts } from '../../core/language.ts';
import type { ShellState } from '../../core/shell-state.ts';

// The terminal runs in the main thread and commands run in a worker, so that keys are read while SQLite is busy.
// The worker cannot receive messages during a command; what it must know then is in shared memory.

export const Signal = {
  /** 1 once Ctrl-C was pressed. */
  cancelled: 0,
  /** 1 once the pager was quit. */
  readerGone: 1,
  /** Characters sent and not yet shown. */
  backlog: 2,
  columns: 3,
  /** The exit status of a program run with `!`, or RUNNING. */
  programStatus: 4,
} as const;

export const RUNNING = -1;

export function createSignals(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(Object.keys(Signal).length * Int32Array.BYTES_PER_ELEMENT));
}

export interface ShellSetup {
  /** The name of a language; by default the shell is dbshell. */
  readonly language: string | undefined;
  /** What flags and earlier scripts have set. */
  readonly settings: ShellState;
  /** No banner is shown. */
  readonly isSilent?: boolean | undefined;
}

export interface WorkerSetup extends ShellSetup {
  readonly signals: Int32Array;
}

export type Request =
  | { readonly kind: 'run'; readonly text: string }
  /** The cursor is between `text` and `rest`. */
  | { readonly kind: 'complete'; readonly text: string; readonly rest: string }
  | { readonly kind: 'close' };

export interface SessionStatus {
  readonly prompts: Prompts;
  readonly isInTransaction: boolean;
  readonly hasEnded: boolean;
}

export type Reply =
  | { readonly kind: 'output'; readonly text: string; readonly isError: boolean }
  | { readonly kind: 'status'; readonly text: string | undefined }
  | { readonly kind: 'program'; readonly line: string }
  | { readonly kind: 'completions'; readonly completions: Completions }
  | { readonly kind: 'ready'; readonly succeeded: boolean; readonly session: SessionStatus };
