/** Wakes the fetches that wait for a topic when this listener has appended to it. */
export class Arrivals {
  private readonly waiting = new Map<string, Set<() => void>>();

  announce(topic: string): void {
    for (const wake of [...(this.waiting.get(topic) ?? [])]) wake();
  }

  /** Ends at the first of: an arrival, the time given, and the signal. */
  wait(topics: readonly string[], millis: number, ended: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        ended.removeEventListener('abort', wake);
        for (const topic of topics) {
          this.waiting.get(topic)?.delete(wake);
          if (this.waiting.get(topic)?.size === 0) this.waiting.delete(topic);
        }
        resolve();
      };
      const timer = setTimeout(wake, millis);
      ended.addEventListener('abort', wake);
      for (const topic of topics) this.waiting.set(topic, (this.waiting.get(topic) ?? new Set()).add(wake));
    });
  }
}
