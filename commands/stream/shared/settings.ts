// The flags and the listed fields of a stream's settings.
import { param } from '../../../src/core/command.ts';
import type { Field } from '../../../src/core/listing.ts';
import { ace, boolean, choice, integer } from '../../../src/core/param-types.ts';
import { type StreamDefinition, TIMESTAMP_TYPES } from '../../../src/datasets/streams/definition.ts';
import type { StreamRecord } from '../../../src/datasets/streams/records.ts';
import type { Stream } from '../../../src/datasets/streams/stream.ts';
import { COMPRESSIONS } from '../../../src/storage/files/compression.ts';
import { partitionCount } from '../../shared/stream-params.ts';

export const settingParams = {
  ttl: param(integer(0, 2 ** 40), 'Seconds for which a message lives; 0 is forever, and 604800 the default'),
  autocreate: param(boolean, 'Make a topic when it is first produced to; true by default'),
  defaultpartitions: param(partitionCount, 'The partitions of a new topic; 1 by default'),
  compression: param(choice(...COMPRESSIONS), 'How values of 1 KB or more are stored; by default as in the directory'),
  defaulttimestamptype: param(
    choice(...TIMESTAMP_TYPES),
    "Whose time a new topic's messages carry; the producer's by default",
  ),
  compact: param(boolean, 'Keep only the last message of each key; false by default'),
  mincompactionlag: param(integer(0), 'Milliseconds for which a message is safe from compaction; 0 by default'),
  deleteretention: param(integer(0), 'Milliseconds for which compaction keeps a tombstone; 86400000 by default'),
  pidexpirysecs: param(integer(0), "Seconds for which an idempotent producer's batches are known; 604800 by default"),
  produceperm: param(ace, 'Who may produce. Every ACE is u:<creator> by default'),
  consumeperm: param(ace, 'Who may consume, and move cursors'),
  topicperm: param(ace, 'Who may create, edit and delete topics'),
  copyperm: param(ace, 'Who may copy messages to or from a replica'),
  adminperm: param(ace, 'Who may edit, purge, replicate and delete the stream'),
};

export type StreamItem = StreamRecord & { readonly stream: Stream };

export function settings(...names: (keyof StreamDefinition)[]): Field<StreamItem>[] {
  return names.map((name) => ({ name, get: ({ definition }) => definition[name] }));
}
