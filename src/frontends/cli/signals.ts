// Lets a long-running command handle the signals that would end the process.
const ENDING_SIGNALS = ['SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGTERM'] as const;

/** Listens for the signals that would end this process. The returned function stops listening. */
export function trapSignals(listener: (signal: NodeJS.Signals) => void): () => void {
  for (const signal of ENDING_SIGNALS) process.on(signal, listener);
  return () => {
    for (const signal of ENDING_SIGNALS) process.off(signal, listener);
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
