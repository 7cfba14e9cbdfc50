import { defineCommand } from '../src/core/command.ts';
import { type Output, say } from '../src/core/output.ts';
import { tick } from '../src/services/upkeep/tick.ts';
import { chosenClusters, clusterParam } from './shared/cluster.ts';

export const tickCommand = defineCommand({
  dialect: 'maprlite',
  words: ['tick'],
  summary: 'Do whatever is due, once: schedules, expiry and retention',
  details:
    'It prints a line for each thing done, so it suits cron. A failure stops nothing else, and is tried again by the next tick. MAPRLITE_NOW sets the time.',
  inLibrary: true,
  params: { cluster: clusterParam },
  examples: [['volume create -name shop -path /shop -schedule 1', 'tick']],
  *run(args, { cluster }): Generator<Output> {
    for (const result of tick(chosenClusters(cluster, args.cluster))) {
      const subject = result.volume === undefined ? result.cluster : `${result.volume}@${result.cluster}`;
      if ('error' in result) yield { kind: 'failure', error: result.error.within(`${subject}: ${result.duty}`) };
      else yield say(`${subject}: ${result.done}`, { ...result });
    }
  },
});
