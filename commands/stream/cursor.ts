import { defineCommand } from '../../src/core/command.ts';
import { atAGlance } from '../../src/core/output.ts';
import { chosenCursors, cursorParams, WITH_CURSOR } from './shared/cursor.ts';
import { isoTime } from './topic.ts';

const showCursors = atAGlance('consumergroup', 'topic', 'partitionid', 'produceroffset', 'committedoffset');

export const cursorList = defineCommand({
  dialect: 'maprcli',
  words: ['stream', 'cursor', 'list'],
  summary: 'List how far each consumer group has read',
  details: 'committedoffset is the offset that the group reads next, and produceroffset the last that was written.',
  readOnly: true,
  params: cursorParams,
  examples: [[...WITH_CURSOR, 'stream cursor list -path /apps/events']],
  run(args, { cluster }) {
    const rows = chosenCursors(cluster.streams.require(args.path), args).map(({ names, partition, cursor }) => ({
      ...names,
      produceroffset: partition.nextOffset - 1,
      committedoffset: cursor.position,
      producertimestamp: isoTime(partition.lastTimestamp),
      consumertimestamp: isoTime(cursor.nextTimestamp ?? partition.lastTimestamp),
      consumerlagmillis: cursor.lag,
    }));
    return showCursors(rows);
  },
  layout: showCursors,
});

export const cursorDelete = defineCommand({
  dialect: 'maprcli',
  words: ['stream', 'cursor', 'delete'],
  summary: 'Delete cursors, so that their groups start again',
  params: cursorParams,
  examples: [[...WITH_CURSOR, 'stream cursor delete -path /apps/events -consumergroup billing']],
  run(args, { cluster }) {
    const stream = cluster.streams.require(args.path);
    stream.write('consumeperm', (writer) => {
      for (const { topic, cursor } of chosenCursors(stream, args))
        writer.moveCursor(topic, cursor.part, cursor.consumerGroup, null);
    });
  },
});
