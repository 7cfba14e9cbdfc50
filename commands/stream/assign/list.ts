import { defineCommand } from '../../../src/core/command.ts';
import { chosenCursors, cursorParams, WITH_CURSOR } from '../shared/cursor.ts';
import { isoTime } from '../topic.ts';

export const assignList = defineCommand({
  dialect: 'maprcli',
  words: ['stream', 'assign', 'list'],
  summary: 'List the partitions that each consumer group reads',
  details: 'A partition is assigned to a group once the group has a cursor in it. Its members take turns.',
  readOnly: true,
  params: cursorParams,
  examples: [[...WITH_CURSOR, 'stream assign list -path /apps/events']],
  run(args, { cluster }) {
    const rows = chosenCursors(cluster.streams.require(args.path), args).map(({ names, cursor }) => ({
      ...names,
      lastcommit: isoTime(cursor.committed),
    }));
    return { kind: 'rows', rows };
  },
});
