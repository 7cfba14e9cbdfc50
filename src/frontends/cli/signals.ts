const ENDING_SIGNALS = ['SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGTERM'] as const;

/** Hears the signals that would end this process, until the function that it returns is called. */
export function trapSignals(hear: (signal: NodeJS.Signals) => void): () => void {
  for (const signal of ENDING_SIGNALS) process.on(signal, hear);
  return () => {
    for (const signal of ENDING_SIGNALS) process.off(signal, hear);
  };
}

/** Resolves on the first such signal, or after some seconds. A second signal ends the process at once. */
export function untilStopped(seconds: number | undefined): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      release();
      resolve();
    };
    const release = trapSignals(stop);
    if (seconds !== undefined) setTimeout(stop, seconds * 1000).unref();
  });
}
