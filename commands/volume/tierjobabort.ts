import { defineCommand } from '../../src/core/command.ts';
import { say } from '../../src/core/output.ts';
import { OFFLOAD, tieredVolume } from '../shared/tiering.ts';
import { nameParam } from '../shared/volume/params.ts';

export const volumeTierJobAbort = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'tierjobabort'],
  aliases: ['tierjobterminate'],
  summary: "Stop a volume's running tiering job; what it has done stays done",
  params: { name: nameParam },
  examples: [[...OFFLOAD, 'volume tierjobabort -name archive']],
  run({ name }, { cluster }) {
    const { id } = tieredVolume(cluster, name);
    const wasRunning = cluster.volumes.jobs.stop(id, 'tier', 'Aborted');
    return say(wasRunning ? 'Successfully started to abort.' : `No tiering job is running on volume ${name}.`);
  },
});
