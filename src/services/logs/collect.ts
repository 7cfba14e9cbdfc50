// Reads the new events from log files for one destination, and remembers how far each file has been delivered.
import { join } from 'node:path';
import type { Cluster } from '../../cluster/cluster.ts';
import { requireLock } from '../../storage/sqlite/lock-file.ts';
import { EventReader, type LogEvent, type Reading } from './events.ts';
import type { LogInput } from './inputs.ts';
import { Bookmarks, hashOf, stampOf } from './offsets.ts';
import { planReading, type Task } from './rotation.ts';

/** An event with a stable id, so that delivering it twice stores it once. */
export interface Collected {
  readonly id: string;
  readonly event: LogEvent;
  /** The file and the byte, for a message. */
  readonly place: string;
}

/** A batch of events, with a way to record that they have been delivered. */
export interface EventBatch {
  readonly events: readonly Collected[];
  markDelivered(): void;
}

export interface CollectOptions extends Reading {
  readonly encoding: string | undefined;
  readonly fromStart: boolean;
}

const PARCEL_BYTES = 4 * 2 ** 20;
/** An unterminated last line counts as complete once the file has been unchanged for this long. */
const QUIET_MS = 5000;

/** One run of collecting for one destination. No other can start until it is closed. */
export class Collection {
  private readonly lock: { close(): void };
  private readonly bookmarks: Bookmarks;
  private readonly reader: EventReader;

  constructor(
    private readonly cluster: Cluster,
    destination: string,
    private readonly options: CollectOptions,
  ) {
    const { folder, catalog, transaction } = cluster.volumes;
    transaction.requireNone();
    this.reader = new EventReader(cluster, options);
    this.lock = requireLock(
      join(folder, `logs-${hashOf(destination)}.lock`),
      catalog.db.options,
      'another collection for this destination',
    );
    this.bookmarks = new Bookmarks(catalog.db, destination);
  }

  async *batches(inputs: readonly LogInput[]): AsyncGenerator<EventBatch> {
    const { bookmarks } = this;
    const { tasks, newest } = await planReading(inputs, bookmarks, this.options.encoding, this.cluster.caller.warn);
    for (const task of tasks) yield* this.parcelsOf(task);
    for (const [origin, modified] of newest)
      yield { events: [], markDelivered: () => bookmarks.finish(origin, modified) };
  }

  close(): void {
    this.lock.close();
  }

  private async *parcelsOf({ input, bookmark }: Task): AsyncGenerator<EventBatch> {
    const { bookmarks, options } = this;
    if (bookmark?.stamp === stampOf(input) && !options.fromStart) return;
    const id = bookmark?.id ?? bookmarks.newId(input);
    let offset = options.fromStart ? 0 : (bookmark?.offset ?? 0);
    let [events, parcelStart, isWhole] = [[] as Collected[], offset, true];
    const takeBatch = async (isAtEnd: boolean): Promise<EventBatch> => {
      const next = input.file && offset > 0 ? await bookmarks.at(input, id, offset, isAtEnd) : undefined;
      return { events, markDelivered: () => next && bookmarks.save(next) };
    };
    const leaveLastLine = (): void => {
      isWhole = false;
      this.cluster.caller.warn(`the last line of ${input.path} is still being written, and is left for the next run`);
    };
    const mayGrow = input.file && Date.now() - input.file.modified < QUIET_MS;
    for await (const batch of this.reader.batches(input, offset, mayGrow ? leaveLastLine : undefined)) {
      for (const { event, start, end } of batch) {
        // Ids sort in file order. The hash tells apart two files that have had the same name and inode.
        events.push({
          id: `${id}-${String(start).padStart(13, '0')}-${hashOf(`${event.event_time} ${event.message}`).slice(0, 8)}`,
          event,
          place: `${input.path}, byte ${start}`,
        });
        offset = end;
      }
      if (offset - parcelStart < PARCEL_BYTES) continue;
      yield await takeBatch(false);
      [events, parcelStart] = [[], offset];
    }
    yield await takeBatch(isWhole);
  }
}
