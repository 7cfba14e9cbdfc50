import { posix } from 'node:path';
import { once } from '../../../../base/lazy.ts';
import type { Cluster } from '../../../../cluster/cluster.ts';
import { type CursorRecord, readCursors, topicsWithCursors } from '../../../../datasets/streams/records.ts';
import { Topic } from '../../../../datasets/streams/topic.ts';
import { pathInVolume } from '../../../../storage/files/inodes.ts';
import type { JobContext } from '../../jobs/job.ts';
import { attempt, Code, isFailure, KafkaError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { nameOf } from '../names.ts';
import type { Request, Response } from '../wire/apis.ts';
import { GroupOwners } from './owners.ts';
import { topicNamed } from './topics.ts';

/** Every topic that the caller may consume, with its cursors: those of one group, or else all. */
function* readableCursors(cluster: Cluster, group?: string): Generator<{ topic: Topic; cursors: CursorRecord[] }> {
  const { volumes, mounts, streams } = cluster;
  for (const record of volumes.catalog.list().filter((each) => mounts.isMounted(each))) {
    const places = volumes.ifAvailable(record.id, () =>
      volumes.inspect(record.id, ({ db }) =>
        topicsWithCursors(db, group).map(({ ino, name }) => ({ path: pathInVolume(db, ino), name })),
      ),
    );
    for (const { path, name } of places ?? []) {
      const found = attempt(() => {
        const stream = streams.require(posix.join(mounts.pathOf(record), path));
        // Asked first, so that a look around leaves no refusals in the audit log.
        stream.require(stream.read(), 'consumeperm');
        const cursors = readCursors(stream.volume.db, stream.requireTopic(name));
        const own = cursors.filter(({ consumerGroup }) => consumerGroup === (group ?? consumerGroup));
        return { topic: new Topic(stream, name), cursors: own };
      });
      if (!isFailure(found)) yield found;
    }
  }
}

/** The refusal of a group to the caller, if any. */
export function kafkaAdmit({ group }: { group: string }, { cluster }: JobContext): number {
  const outcome = attempt(() => ({ isOwn: new GroupOwners(cluster).requireOpen(group) }));
  return isFailure(outcome) ? outcome.errorCode : Code.none;
}

export function kafkaCommit(
  { group, topics }: Request<'offsetCommit'>,
  { cluster }: JobContext,
): Response<'offsetCommit'> {
  const owners = new GroupOwners(cluster);
  const claim = once(() => owners.claim(group));
  const commit = ({ name, partitions }: (typeof topics)[number]) => {
    owners.requireOpen(group);
    const topic = topicNamed(cluster, name);
    topic.describe();
    claim();
    return topic.stream.write('consumeperm', (writer) => {
      const record = topic.stream.requireTopic(topic.name);
      const move = ({ partition, offset, metadata }: (typeof partitions)[number]) => {
        topic.keyOf(record, partition);
        if (offset > Number.MAX_SAFE_INTEGER) throw new KafkaError(Code.offsetOutOfRange, 'no offset is so large');
        if (metadata && metadata.length > LIMITS.offsetMetadataCharacters)
          throw new KafkaError(Code.offsetMetadataTooLarge, 'the metadata is too long');
        // Clients commit a negative offset to start again.
        writer.moveCursor(record, partition, group, offset < 0 ? null : offset, metadata || null);
        return {};
      };
      return partitions.map((each) => ({ partition: each.partition, ...attempt(() => move(each)) }));
    });
  };
  return {
    topics: topics.map((each) => {
      const outcome = attempt(() => commit(each));
      const partitions = isFailure(outcome)
        ? each.partitions.map(({ partition }) => ({ partition, ...outcome }))
        : outcome;
      return { name: each.name, partitions };
    }),
  };
}

function offsetOf({ part, position, note }: CursorRecord) {
  return { partition: part, offset: position, metadata: note ?? '' };
}

export function kafkaOffsets(
  { group, topics }: Request<'offsetFetch'>,
  { cluster }: JobContext,
): Response<'offsetFetch'> {
  if (!topics) {
    const all = [...readableCursors(cluster, group)];
    return {
      topics: all.map(({ topic, cursors }) => ({
        name: nameOf(topic.stream.path, topic.name),
        partitions: cursors.map(offsetOf),
      })),
    };
  }
  const read = ({ name, partitions }: (typeof topics)[number]) => {
    const cursors = attempt(() =>
      topicNamed(cluster, name)
        .cursors()
        .filter(({ consumerGroup }) => consumerGroup === group),
    );
    // As on Kafka, a topic that does not exist has no offsets, which is no error.
    const isRefused = isFailure(cursors) && cursors.errorCode !== Code.unknownTopicOrPartition;
    const known = new Map(isFailure(cursors) ? [] : cursors.map((cursor) => [cursor.part, offsetOf(cursor)]));
    return {
      name,
      partitions: partitions.map((partition) => known.get(partition) ?? { partition, ...(isRefused && cursors) }),
    };
  };
  return { topics: topics.map(read) };
}

/** The stored groups by their owners, and those without one that have a cursor which the caller can read. */
export function kafkaGroups(_: undefined, { cluster }: JobContext) {
  const owners = new Map<string, string | undefined>(new GroupOwners(cluster).all());
  for (const { cursors } of readableCursors(cluster))
    for (const { consumerGroup } of cursors) owners.set(consumerGroup, owners.get(consumerGroup));
  return { owners, isAdministrator: cluster.volumes.isAdministrator(cluster.caller) };
}

/** Deletes the cursors of a group that the caller can move, and frees its name. */
export function kafkaDeleteGroup({ group }: { group: string }, { cluster }: JobContext): { errorCode: number } {
  return attempt(() => {
    const owners = new GroupOwners(cluster);
    const isOwn = owners.requireOpen(group);
    const found = [...readableCursors(cluster, group)];
    // The cursors in a mirror or a read-only volume are not for anyone to move.
    const movable = found.filter(({ topic: { stream } }) =>
      stream.volume.rulings(stream.caller, 'write', stream.path).every(({ allows }) => allows),
    );
    for (const { topic, cursors } of movable) {
      topic.stream.write('consumeperm', (writer) => {
        const record = topic.stream.requireTopic(topic.name);
        for (const { part } of cursors) writer.moveCursor(record, part, group, null);
      });
    }
    owners.release(group);
    return { errorCode: isOwn || found.length > 0 ? Code.none : Code.groupIdNotFound };
  });
}
