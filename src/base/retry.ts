// The one retry rule: exponential back-off, with the numbers of a retry policy.

export interface RetryPolicy {
  /** How many times an operation is tried again after its first failure. */
  readonly retries: number;
  readonly firstWaitMs?: number;
  /** Each wait is this many times as long as the one before. */
  readonly factor?: number;
  readonly longestWaitMs?: number;
  /** Throws once the user has given up. */
  readonly checkCancelled?: (() => void) | undefined;
}

/** The wait after an operation has failed `failures` times in a row. A server may have asked for a longer one. */
export function backOffMs(policy: Omit<RetryPolicy, 'retries'>, failures: number, askedMs = 0): number {
  const { firstWaitMs = 200, factor = 2, longestWaitMs = 30_000 } = policy;
  return Math.min(Math.max(askedMs, firstWaitMs * factor ** (failures - 1)), longestWaitMs);
}

/** Counts the failures of one operation against its policy. */
export class Retries {
  private failures = 0;

  constructor(private readonly policy: RetryPolicy) {}

  /** Records a failure. Returns the wait before the next try, or undefined if no retry is left. */
  nextWaitMs(askedMs?: number): number | undefined {
    return ++this.failures > this.policy.retries ? undefined : backOffMs(this.policy, this.failures, askedMs);
  }

  /** Records a failure and waits for the next try. Returns false at once if no retry is left. */
  async backOff(askedMs?: number): Promise<boolean> {
    const waitMs = this.nextWaitMs(askedMs);
    if (waitMs === undefined) return false;
    await new Promise((resolve) => setTimeout(resolve, waitMs));
    this.policy.checkCancelled?.();
    return true;
  }
}
