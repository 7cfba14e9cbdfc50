import { defineCommand } from '../../src/core/command.ts';
import { CREATE_EVENTS, streamPath } from '../shared/stream-params.ts';

export const streamDelete = defineCommand({
  dialect: 'maprcli',
  words: ['stream', 'delete'],
  summary: 'Delete a stream, with its topics and messages',
  params: { path: streamPath },
  examples: [[CREATE_EVENTS, 'stream delete -path /apps/events']],
  run: (args, { cluster }) => cluster.streams.remove(args.path),
});
