import { defineCommand } from '../../src/core/command.ts';
import { CREATE_EVENTS, streamPath } from '../shared/stream-params.ts';

export const streamCompact = defineCommand({
  dialect: 'maprcli',
  words: ['stream', 'compact'],
  summary: 'Drop each message whose key a later one has',
  params: { path: streamPath },
  examples: [[`${CREATE_EVENTS} -compact true`, 'stream compact -path /apps/events']],
  run(args, { cluster }) {
    cluster.streams.require(args.path).compact();
  },
});
