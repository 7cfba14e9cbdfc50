// Defines the context that a command's handler gets beside its arguments.

import { invalid } from '../base/errors.ts';
import type { Cluster } from '../cluster/cluster.ts';
import type { Progress } from '../services/transfer/intake/options.ts';
import type { ByteSource } from '../services/transfer/sources.ts';
import type { Language } from './language.ts';
import type { RunningServer, ServeOptions } from './serving.ts';
import type { Session, Warn } from './session.ts';
import type { DocumentStore } from './store/document-store.ts';
import type { Word } from './words.ts';

/** A host is the front end that runs a command, with the services that the command may ask of it. */
export interface Host {
  readonly warn: Warn;
  /** This is set under the vendor's program names and in its REST API, where an unsafe default has to stay. */
  readonly keepsVendorDefaults?: boolean;
  /** Returns the words that were typed for a parameter, so that an error can point at one. */
  wordsOf?(parameter: string): readonly Word[] | undefined;
  /** Layouts use this string for a tab. A terminal gets spaces, since control characters are escaped there. */
  readonly tab: string;
  /** The width is the terminal's number of columns, and is infinite for a pipe. */
  readonly width: number;
  standardInput(): ByteSource;
  showProgress(progress: Progress): void;
  /** Returns the help of the command or group that the words name, or of all commands. */
  help(words: readonly string[]): string[];
  /** Catches the signals that would end this process, until the returned function is called. */
  trapSignals(hear: (signal: NodeJS.Signals) => void): () => void;
  /** Resolves on the first of those signals, or after some seconds. */
  untilStopped(seconds: number | undefined): Promise<void>;
  /** Asks at the terminal, or else reads the first line of standard input. */
  askNewPassword(): Promise<string>;
  /** Starts a server for this home. It logs to standard error. */
  serve(options: ServeOptions): Promise<RunningServer>;
  /** Hands a line to the operating system's shell, and returns its exit status. */
  runProgram(line: string): number;
  /** Runs commands in this session, by default dbshell's, and returns whether all of them succeeded. */
  runScript(source: ByteSource, language?: Language): Promise<boolean>;
  /** Runs a shell on standard input until it ends, and returns whether it ended well. */
  openShell(language?: Language): Promise<boolean>;
}

export interface Context {
  /** Reading this fails in a command that declares `usesStore`, while a profile is active. */
  readonly cluster: Cluster;
  readonly store: DocumentStore;
  readonly session: Session;
  readonly host: Host;
}

export function noStandardInput(otherwise = 'name a file'): Error {
  return invalid('standard input belongs to the shell', `${otherwise}, or run this command outside the shell`);
}

function refusing(what: string): () => never {
  return () => {
    throw invalid(`a call cannot ${what}`, 'run it on the command line');
  };
}

/** A command that a program calls gets this host. It has no terminal or input, and runs no other programs. */
export const NO_TERMINAL: Host = {
  warn() {},
  tab: '\t',
  width: Number.POSITIVE_INFINITY,
  showProgress() {},
  standardInput() {
    throw noStandardInput();
  },
  askNewPassword() {
    throw noStandardInput('give --password');
  },
  help: refusing('show help'),
  trapSignals: refusing('wait for signals'),
  untilStopped: refusing('wait for signals'),
  runProgram: refusing('run a program'),
  serve: refusing('start a shell, a script or a server'),
  runScript: refusing('start a shell, a script or a server'),
  openShell: refusing('start a shell, a script or a server'),
};
