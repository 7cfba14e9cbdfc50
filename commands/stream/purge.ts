import { defineCommand } from '../../src/core/command.ts';
import { CREATE_EVENTS, streamPath } from '../shared/stream-params.ts';

export const streamPurge = defineCommand({
  dialect: 'maprcli',
  words: ['stream', 'purge'],
  summary: 'Free the space of expired messages, and compact the stream if that is on',
  params: { path: streamPath },
  examples: [[CREATE_EVENTS, 'stream purge -path /apps/events']],
  run(args, { cluster }) {
    cluster.streams.require(args.path).purge();
  },
});
