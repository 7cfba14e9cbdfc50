import { defineCommand } from '../../src/core/command.ts';
import { Listing } from '../../src/core/listing.ts';
import { STREAM_ACES } from '../../src/datasets/streams/definition.ts';
import { sizeOfStream } from '../../src/datasets/streams/records.ts';
import { CREATE_EVENTS, streamPath } from '../shared/stream-params.ts';
import { type StreamItem, settings } from './shared/settings.ts';

const listing = new Listing<StreamItem>([
  { name: 'path', get: ({ stream }) => stream.path },
  { name: 'physicalsize', get: ({ stream, ino }) => sizeOfStream(stream.volume.db, ino).stored },
  { name: 'logicalsize', get: ({ stream, ino }) => sizeOfStream(stream.volume.db, ino).bytes },
  { name: 'numtopics', get: ({ stream }) => stream.topics().length },
  ...settings('defaultpartitions', 'ttl', 'compression'),
  // The process that produces is the one that compresses.
  { name: 'clientcompression', get: () => true },
  ...settings('autocreate', ...STREAM_ACES, 'ischangelog', 'defaulttimestamptype', 'compact'),
  ...settings('mincompactionlag', 'deleteretention', 'pidexpirysecs'),
  { name: 'uuid', get: ({ uuid }) => uuid },
]);

export const streamInfo = defineCommand({
  dialect: 'maprcli',
  words: ['stream', 'info'],
  summary: "Show a stream's size, settings and permissions",
  readOnly: true,
  params: { path: streamPath, ...listing.infoParams },
  examples: [[CREATE_EVENTS, 'stream info -path /apps/events -json']],
  run(args, { cluster }) {
    const stream = cluster.streams.require(args.path);
    return listing.show([{ ...stream.describe(), stream }], args);
  },
});
