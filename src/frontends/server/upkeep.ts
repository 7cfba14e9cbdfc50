import { isFailureOfOne } from '../../base/errors.ts';
import type { ServerParts } from './parts.ts';

/** Runs what is due, now and after each pause, until what it returns is called. */
export function keepUp({ pool, settings, log }: ServerParts): () => void {
  let isStopped = settings.tickSeconds === 0;
  let timer: NodeJS.Timeout | undefined;
  let known: readonly string[] = [];
  const run = async (): Promise<void> => {
    const { done, faults } = await pool
      .call('runWhatIsDue', undefined, undefined)
      .catch((error: unknown) => ({ done: [], faults: isFailureOfOne(error) ? [error.description] : [] }));
    if (isStopped) return;
    // A fault comes back with every run, and is logged when it starts.
    for (const line of [...done, ...faults.filter((fault) => !known.includes(fault))]) log(line);
    known = faults;
    timer = setTimeout(run, settings.tickSeconds * 1000);
  };
  if (!isStopped) timer = setTimeout(run);
  return () => {
    isStopped = true;
    clearTimeout(timer);
  };
}
