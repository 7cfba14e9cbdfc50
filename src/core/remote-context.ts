import type { Remote } from '../remote/remote.ts';
import type { Args, Params, Result } from './command.ts';
import type { Host } from './context.ts';
import type { Session } from './session.ts';

/** It has no local cluster, so a command that goes through a profile cannot touch the home by mistake. */
export interface RemoteContext {
  readonly remote: Remote;
  readonly session: Session;
  readonly host: Host;
  /** The words that were given for each parameter. */
  readonly typed: ReadonlyMap<string, readonly string[]>;
  warn(text: string): void;
}

export type RemoteRun<P extends Params = Params> = (args: Args<P>, context: RemoteContext) => Result | Promise<Result>;
