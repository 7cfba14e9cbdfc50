// Counts failed logins, and locks out a client that keeps guessing passwords.

import { LoginRefusal } from './refusal.ts';

const WINDOW_MS = 60_000;
const MOST_FOR_USER = 10;
const MOST_FOR_ADDRESS = 100;
/** Past this many records, the old ones are swept. */
const SWEEP_FROM = 10_000;

interface Window {
  failures: number;
  readonly ends: number;
}

/** Limits wrong passwords by the client's address, so that nobody can lock a user out from another machine. */
export class Attempts {
  private readonly windows = new Map<string, Window>();

  /** A client that is locked out is refused even with the right password, or the guessing could go on. */
  requireUnlocked(user: string, address: string): void {
    if (this.windows.size === 0) return;
    const limits = [
      [`${address} ${user}`, MOST_FOR_USER],
      [address, MOST_FOR_ADDRESS],
    ] as const;
    for (const [key, most] of limits) {
      const window = this.current(key);
      if (!window || window.failures < most) continue;
      const seconds = Math.ceil((window.ends - Date.now()) / 1000);
      throw new LoginRefusal(
        'locked',
        `too many failed logins: the limit is ${most} a minute`,
        `try again in ${seconds} s`,
        seconds,
      );
    }
  }

  /**
   * An attempt counts as failed while it is checked, so parallel guesses gain nothing. The returned function undoes
   * that.
   */
  begin(user: string, address: string): () => void {
    if (this.windows.size > SWEEP_FROM) for (const key of this.windows.keys()) this.current(key);
    const counted = [`${address} ${user}`, address].map((key) => {
      const window = this.current(key) ?? { failures: 0, ends: Date.now() + WINDOW_MS };
      this.windows.set(key, window);
      window.failures++;
      return { key, window };
    });
    return () => {
      for (const { key, window } of counted)
        if (--window.failures === 0 && this.windows.get(key) === window) this.windows.delete(key);
    };
  }

  private current(key: string): Window | undefined {
    const window = this.windows.get(key);
    if (!window || window.ends > Date.now()) return window;
    this.windows.delete(key);
    return undefined;
  }
}
