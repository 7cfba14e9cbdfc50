// The interface between the server and its listeners.
import type { ServerSettings } from '../../core/serving.ts';
import type { Logins } from './auth/logins.ts';
import type { Counters } from './counters.ts';
import type { Intake } from './intake.ts';
import type { Pool } from './jobs/pool.ts';

/** What the listeners share. */
export interface ServerParts {
  readonly settings: ServerSettings;
  readonly logins: Logins;
  readonly pool: Pool;
  readonly intake: Intake;
  readonly counters: Counters;
  log(line: string): void;
}

export interface Listener {
  readonly port: number;
  /** Stops accepting calls, and closes the connections: idle ones at once, and the rest after `GRACE_MS`. */
  close(): Promise<void>;
}

export type Listen = (parts: ServerParts, port: number) => Promise<Listener>;

/** How long a stopping server waits for the calls under way. */
export const GRACE_MS = 5000;
/** A client that reads none of its response for this long is dropped, since its query holds a thread. */
export const STALLED_MS = 60_000;
