// Implements `topic.consume` on a local cluster.

import { setImmediate, setTimeout } from 'node:timers/promises';
import { types } from 'node:util';
import { type TopicPath, topicAt } from '../../../../commands/shared/stream-params.ts';
import { invalid } from '../../../base/errors.ts';
import { mistyped } from '../../../base/mistyped.ts';
import type { Cluster } from '../../../cluster/cluster.ts';
import { type Batch, Consumer, type ConsumerOptions, POLL_MS, type Start } from '../../../datasets/streams/consumer.ts';
import { checkGroupName } from '../../../datasets/streams/topic.ts';
import type * as Api from '../api/topic.ts';
import { checkOptions, closedError, countArgument, resolving, results, textArgument } from '../errors.ts';
import type { Work } from './access.ts';
import { millisOf } from './producer.ts';
import type { Lease, Sessions } from './sessions.ts';

function startOf(from: Api.ConsumeOptions['from'] = 'earliest'): Start {
  if (from === 'earliest' || from === 'latest') return from;
  if (types.isDate(from)) return { timestamp: millisOf('from', from) };
  if (Number.isSafeInteger(from) && from >= 0) return { offset: from };
  throw mistyped('from', '"earliest", "latest", an offset or a Date', from);
}

function consumerOptionsOf(options: Api.ConsumeOptions): ConsumerOptions {
  checkOptions(options, ['group', 'from', 'partition', 'limit', 'follow', 'signal']);
  const { group, from, partition, limit, follow } = options;
  return {
    group: group === undefined ? undefined : checkGroupName(textArgument('group', group)),
    start: startOf(from),
    partition: countArgument('partition', partition),
    limit: countArgument('limit', limit),
    follows: follow === true,
  };
}

/**
 * A reading is one iteration of a topic. It keeps a session, which holds its group's claim on a partition between
 * calls.
 */
class Reading {
  private readonly lease: Lease;
  private readonly options: ConsumerOptions;
  /** This holds the batch that is being read, and the offset after its last handled message. */
  private unsaved: { readonly batch: Batch; readonly offset: number } | undefined;

  constructor(
    private readonly sessions: Sessions,
    private readonly at: TopicPath,
    private readonly given: Api.ConsumeOptions,
  ) {
    this.options = consumerOptionsOf(given);
    this.lease = sessions.lease();
  }

  async *messages(): AsyncGenerator<Api.Message> {
    const { sessions, lease } = this;
    try {
      yield* this.read();
    } catch (error) {
      // Closing the cluster is the normal end of a consumer that follows, wherever it was waiting.
      if (!(sessions.isClosed && this.options.follows)) throw error;
    } finally {
      try {
        if (this.unsaved && !sessions.isClosed) await this.step((cluster) => this.save(cluster));
      } finally {
        this.unsaved = undefined;
        sessions.release(lease);
      }
    }
  }

  private get isStopped(): boolean {
    if (this.sessions.isClosed) throw closedError();
    return this.given.signal?.aborted === true;
  }

  private async *read(): AsyncGenerator<Api.Message> {
    const batches = (await this.step((cluster) => new Consumer(topicAt(cluster, this.at), this.options))).batches();
    this.lease.stop = () => {
      try {
        this.lease.read((cluster) => this.save(cluster));
      } finally {
        batches.return(undefined);
      }
    };
    while (!this.isStopped) {
      const { done, value: batch } = await this.step((cluster) => {
        this.save(cluster);
        return batches.next();
      });
      if (done) return;
      if (batch) yield* this.messagesOf(batch);
      await (batch ? setImmediate() : setTimeout(POLL_MS));
    }
  }

  private *messagesOf(batch: Batch): Generator<Api.Message> {
    for (const { partition, offset, key, value, headers, timestamp } of batch.messages) {
      if (this.isStopped) return;
      const commit = (): Promise<void> =>
        resolving(() => this.sessions.write(this.at.stream, (cluster) => this.advance(cluster, partition, offset + 1)));
      yield { partition, offset, key, value, headers, timestamp: new Date(timestamp), commit };
      this.unsaved = { batch, offset: offset + 1 };
    }
  }

  /** Only a group has cursors to write. */
  private async step<T>(work: Work<T>): Promise<T> {
    const { sessions, lease } = this;
    return this.options.group === undefined ? lease.read(work) : sessions.withMutex(() => lease.write(work));
  }

  private save(cluster: Cluster): void {
    if (!this.unsaved) return;
    const { batch, offset } = this.unsaved;
    this.unsaved = undefined;
    if (this.options.group === undefined) batch.commit(offset);
    else this.advance(cluster, batch.partition, offset);
  }

  /** A late commit never moves the cursor back. */
  private advance(cluster: Cluster, partition: number, offset: number): void {
    const { group } = this.options;
    if (group === undefined) throw invalid('only a group has a cursor to commit', 'give consume a group');
    const topic = topicAt(cluster, this.at);
    if ((topic.committed(group, partition) ?? 0) < offset) topic.commit(group, partition, offset);
  }
}

export function consumerOf(sessions: Sessions, at: TopicPath): Api.Topic['consume'] {
  return (options = {}) => results(() => new Reading(sessions, at, options).messages());
}
