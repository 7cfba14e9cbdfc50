// The handle to one stream, which checks its ACEs and manages its settings and topics.
import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { plural } from '../../base/text.ts';
import { aceRuling } from '../../storage/access/ace.ts';
import { asOfToday, enforce, type Ruling } from '../../storage/access/ruling.ts';
import type { Operation } from '../../storage/audit-outbox/operations.ts';
import { auditedChange } from '../../storage/files/auditing.ts';
import { HeldDataset } from '../../storage/files/held-dataset.ts';
import { tagsOf } from '../../storage/files/inodes.ts';
import type { StreamAce, StreamDefinition, TimestampType } from './definition.ts';
import { readStream, readTopic, readTopics, type StreamRecord, saveStream, type TopicRecord } from './records.ts';
import { compactStream, drainTopic, expireStream, purgeStream } from './retention.ts';
import { StreamWriter } from './stream-writer.ts';

/** What a security policy must allow beside each ACE. As with a table, a policy does not decide who administers. */
const POLICY_RIGHTS = {
  consumeperm: 'readdb',
  copyperm: 'readdb',
  produceperm: 'writedb',
  topicperm: 'writedb',
} as const;

export interface TopicChange {
  readonly partitions?: number | undefined;
  readonly timestamptype?: TimestampType | undefined;
}

export function noSuchStream(path: string, hint: string): MaprError {
  return new MaprError(Errno.notFound, 'No such stream', { place: path, hint });
}

export function addTopic(
  writer: StreamWriter,
  name: string,
  { partitions, timestamptype }: TopicChange = {},
): TopicRecord {
  const { defaultpartitions, defaulttimestamptype } = writer.record.definition;
  return writer.saveTopic({
    name,
    partitionCount: partitions ?? defaultpartitions,
    timestampType: timestamptype ?? defaulttimestamptype,
  });
}

/** A stream, as one caller holds it. */
export class Stream extends HeldDataset<StreamRecord> {
  current(): StreamRecord {
    const record = readStream(this.volume.db, this.node.inode.ino);
    if (record) return this.withLastDefinition(record);
    throw noSuchStream(this.path, 'another process has just deleted it');
  }

  /** Returns the first ruling that refuses, if any does. In a snapshot, the live stream's rules apply too. */
  ruling(record: StreamRecord, right: StreamAce): Ruling {
    const own = this.ownRuling(record, right);
    const node = this.presentNode();
    const present = node && new Stream(node, this.caller);
    const today = present ? asOfToday([present.ruling(present.current(), right)]) : [];
    return [own, ...today].find(({ allows }) => !allows) ?? own;
  }

  private ownRuling({ definition }: StreamRecord, right: StreamAce): Ruling {
    const { volume, caller, node, path } = this;
    const byAce = aceRuling(definition[right], caller, `the stream's ${right}`, path);
    if (right === 'adminperm') return byAce;
    const { rulings, dataAcesCount } = volume.policyVerdict(caller, tagsOf(node.inode), POLICY_RIGHTS[right], path);
    return rulings.find(({ allows }) => !allows) ?? ((!dataAcesCount && rulings[0]) || byAce);
  }

  /** What its own rules say of reading (consuming), writing (producing) or deleting it. */
  rulingsOn(operation: string): Ruling[] {
    const { caller, path: place } = this;
    // Whoever may remove the whole volume may remove a stream in it.
    if (operation === 'delete' && this.volume.cluster.isAdministrator(caller))
      return [{ place, allows: true, reason: `${caller.user.name} is an administrator` }];
    const right = operation === 'read' ? 'consumeperm' : operation === 'write' ? 'produceperm' : 'adminperm';
    return [this.ruling(this.current(), right)];
  }

  /** No user is exempt from a stream's ACEs. */
  require(record: StreamRecord, right: StreamAce): void {
    enforce([this.ruling(record, right)]);
  }

  write<T>(right: StreamAce, work: (writer: StreamWriter) => T): T {
    return this.volume.write(this.caller, this.path, (write) => {
      const record = this.current();
      this.require(record, right);
      return StreamWriter.run(write, record, work);
    });
  }

  /** Runs a user's write, and audits it as `operation`. */
  change<T>(operation: Operation, right: StreamAce, work: (writer: StreamWriter) => T): T {
    return auditedChange(this.audit(operation), this.caller, this.node, () => this.write(right, work));
  }

  edit(change: Partial<Omit<StreamDefinition, 'ischangelog'>>): void {
    this.change('DB_TABLEMODIFY', 'adminperm', ({ write, record }) => {
      // Expired messages are purged first, so that a longer TTL cannot bring them back.
      if (change.ttl !== undefined) expireStream(write, record);
      saveStream(write, { ...record, definition: { ...record.definition, ...change } });
    });
  }

  purge(): number {
    return this.change('DB_TABLEMODIFY', 'adminperm', ({ write, record }) => purgeStream(write, record));
  }

  compact(): number {
    return this.change('DB_TABLEMODIFY', 'adminperm', ({ write, record }) => {
      if (record.definition.compact) return compactStream(write, record);
      throw invalid('compaction is off', `turn it on with "stream edit -path ${this.path} -compact true"`).within(
        this.path,
      );
    });
  }

  topics(): TopicRecord[] {
    return readTopics(this.volume.db, this.read().ino);
  }

  findTopic(name: string): TopicRecord | undefined {
    return readTopic(this.volume.db, this.node.inode.ino, name);
  }

  requireTopic(name: string): TopicRecord {
    const topic = this.findTopic(name);
    if (topic) return topic;
    const names = this.topics().map((each) => each.name);
    throw new MaprError(Errno.notFound, 'No such topic', {
      place: `${this.path}:${name}`,
      hint: didYouMean(name, names, `make it with "stream topic create -path ${this.path} -topic ${name}"`),
    });
  }

  createTopic(name: string, settings: TopicChange = {}): TopicRecord {
    return this.change('DB_TABLEMODIFY', 'topicperm', (writer) => {
      if (!this.findTopic(name)) return addTopic(writer, name, settings);
      throw new MaprError(Errno.exists, 'Topic already exists', {
        place: `${this.path}:${name}`,
        hint: 'choose another name, or change it with "stream topic edit"',
      });
    });
  }

  editTopic(name: string, { partitions, timestamptype }: TopicChange): void {
    this.change('DB_TABLEMODIFY', 'topicperm', (writer) => {
      const topic = this.requireTopic(name);
      const partitionCount = partitions ?? topic.partitionCount;
      const place = `${this.path}:${name}`;
      if (partitionCount < topic.partitionCount) {
        const cause = `the topic has ${plural(topic.partitionCount, 'partition')}, and their number can only grow`;
        throw invalid(cause, 'make a new topic with fewer').within(place);
      }
      if (partitionCount > topic.partitionCount && writer.record.definition.ischangelog) {
        const hint = "more would take a document's changes out of order; add a changelog with a new topic";
        throw invalid('the partitions of a changelog are fixed', hint).within(place);
      }
      writer.saveTopic({ ...topic, partitionCount, timestampType: timestamptype ?? topic.timestampType });
    });
  }

  deleteTopic(name: string): void {
    this.volume.removeEvenIfFull(
      () => this.change('DB_TABLEMODIFY', 'topicperm', (writer) => writer.removeTopic(this.requireTopic(name))),
      () => {
        this.require(this.read(), 'topicperm');
        drainTopic(this.node, this.caller, this.requireTopic(name));
      },
    );
  }
}
