const QUIET_MS = 60_000;
const MOST_LINES = 20;

/** For what clients cause. They retry for ever, so a line is logged once a minute at most, and so are only a few. */
export function withoutRepeats(log: (line: string) => void): (line: string) => void {
  const logged = new Set<string>();
  return (line) => {
    if (logged.has(line) || logged.size >= MOST_LINES) return;
    logged.add(line);
    setTimeout(() => logged.delete(line), QUIET_MS).unref();
    log(line);
  };
}
