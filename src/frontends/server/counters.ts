export type CallOutcome = 'ok' | 'refused' | 'failed';

interface Tally {
  ok: number;
  refused: number;
  failed: number;
  seconds: number;
}

function family(name: string, type: 'counter' | 'gauge', help: string, samples: readonly string[]): string[] {
  return [`# HELP ${name} ${help}`, `# TYPE ${name} ${type}`, ...samples.map((sample) => name + sample)];
}

/** The server's own figures, for Prometheus. */
export class Counters {
  private readonly tallies = new Map<string, Tally>();
  private readonly started = Date.now();

  /** `refused` is a client's fault, and `failed` the server's. `began` is from `performance.now`. */
  count(protocol: 'admin' | 'rest' | 'graphql' | 'grpc' | 'kafka', outcome: CallOutcome, began: number): void {
    const tally = this.tallies.get(protocol) ?? { ok: 0, refused: 0, failed: 0, seconds: 0 };
    this.tallies.set(protocol, tally);
    tally[outcome]++;
    tally.seconds += (performance.now() - began) / 1000;
  }

  lines(now: { failedLogins: number; threads: number; waiting: number }): string[] {
    const tallies = [...this.tallies];
    const calls = tallies.flatMap(([protocol, tally]) =>
      (['ok', 'refused', 'failed'] as const).map(
        (outcome) => `{protocol="${protocol}",outcome="${outcome}"} ${tally[outcome]}`,
      ),
    );
    const times = tallies.map(([protocol, { seconds }]) => `{protocol="${protocol}"} ${seconds.toFixed(6)}`);
    return [
      family('maprlite_requests_total', 'counter', 'The calls that were answered.', calls),
      family('maprlite_request_seconds_total', 'counter', 'The time that they took.', times),
      family('maprlite_failed_logins_total', 'counter', 'The wrong passwords.', [` ${now.failedLogins}`]),
      family('maprlite_threads', 'gauge', 'The threads that work on SQLite.', [` ${now.threads}`]),
      family('maprlite_waiting_jobs', 'gauge', 'The jobs that wait for a thread.', [` ${now.waiting}`]),
      family('process_resident_memory_bytes', 'gauge', 'The memory in use.', [` ${process.memoryUsage.rss()}`]),
      family('process_start_time_seconds', 'gauge', 'When the server started.', [` ${this.started / 1000}`]),
    ].flat();
  }
}
