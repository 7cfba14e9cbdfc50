import { isUtf8 } from 'node:buffer';
import { invalid, MaprError } from '../../base/errors.ts';
import type { Document } from '../../ojai/document.ts';
import { encodeDocument } from '../../ojai/document.ts';
import { EpochTable } from '../../storage/sqlite/epochs.ts';
import { Documents } from '../documents/documents.ts';
import { batchOf, type Batch as DocumentBatch, Staging } from '../documents/staging.ts';
import type { Table } from '../table/table.ts';
import type { Batch } from './consumer.ts';
import type { Message, NewMessage } from './messages.ts';
import type { Topic } from './topic.ts';

export interface SinkOptions {
  readonly group: string;
  /** Turns all of the messages into documents at once, or leaves them to `documentOf`. */
  transcode(messages: readonly Message[], keepsKeyOrder: boolean): DocumentBatch | undefined;
  /** Throws for text that is no document. */
  documentOf(text: string): Document;
  /** Takes what is no document. Without one, the first such message stops the sink. */
  readonly deadLetters?: Topic | undefined;
}

/** That the messages of a partition from `position` up to `through` are in a table, though the cursor may not say so. */
interface Mark {
  readonly ino: number;
  readonly source: string;
  readonly position: number;
  readonly through: number;
}

const marks = new EpochTable<Mark>('sink_marks', ['ino', 'source'], ['position', 'through']);
const THE_MARK = 'ino = @ino AND source = @source';

interface Sorted {
  readonly documents: DocumentBatch;
  readonly rejected: NewMessage[];
  /** The offset after the last message that is dealt with. */
  readonly through: number;
  readonly fault?: MaprError;
}

/**
 * Writes messages to a table exactly once. Within one volume the documents and the cursor commit together. Across two,
 * a mark commits with the documents, and tells a sink that was killed before it moved the cursor what to leave out.
 */
export class Sink {
  readonly counts = { written: 0, deadLetters: 0 };
  private readonly uuid: string;

  constructor(
    private readonly topic: Topic,
    private readonly table: Table,
    private readonly options: SinkOptions,
  ) {
    this.uuid = topic.stream.read().uuid;
    new Documents(table).requireLoadable();
    options.deadLetters?.requireProducer();
  }

  take(batch: Batch): void {
    const { topic, table } = this;
    const { volume, caller, path } = topic.stream;
    const source = JSON.stringify([this.uuid, topic.describe().topic.id, batch.partition, this.options.group]);
    const key = { ino: table.node.inode.ino, source };
    const mark = table.volume.db.get<Mark>(`SELECT * FROM sink_marks WHERE ${THE_MARK}`, key);
    // A cursor outside the mark has been moved by someone else, who wants those messages again.
    const stored = mark && mark.position <= batch.from ? mark.through : 0;
    const { documents, rejected, through, fault } = this.sort(batch, stored);
    const acknowledge = (): void =>
      volume.write(caller, path, () => {
        if (rejected.length > 0) this.options.deadLetters?.produce(rejected);
        batch.commit(through);
      });
    const isOneFile = table.volume.db === volume.db;
    table.write((write) => {
      this.store(documents);
      if (isOneFile) acknowledge();
      else marks.put(write, { ...key, position: batch.from, through: Math.max(through, stored) });
    });
    if (!isOneFile) acknowledge();
    if (!isOneFile && through >= stored) table.write((write) => marks.remove(write, THE_MARK, key));
    this.counts.written += documents.count;
    this.counts.deadLetters += rejected.length;
    if (fault) throw fault;
  }

  private store(documents: DocumentBatch): void {
    if (documents.count === 0) return;
    const staging = new Staging(this.table.volume.db);
    try {
      staging.add(documents);
      new Documents(this.table).load(staging, undefined);
    } finally {
      staging.discard();
    }
  }

  /** Documents before the offset `stored` are in the table already. */
  private sort({ messages, from }: Batch, stored: number): Sorted {
    const { insertionorder } = this.table.current().definition.attributes;
    const last = messages.at(-1);
    const all = last && from >= stored ? this.options.transcode(messages, insertionorder) : undefined;
    if (last && all) return { documents: all, rejected: [], through: last.offset + 1 };
    const documents: string[] = [];
    const rejected: NewMessage[] = [];
    let through = from;
    for (const message of messages) {
      try {
        const { json } = encodeDocument(this.options.documentOf(textOf(message)), insertionorder);
        if (message.offset >= stored) documents.push(json);
      } catch (error) {
        if (!(error instanceof MaprError)) throw error;
        if (!this.options.deadLetters)
          return { documents: batchOf(documents), rejected, through, fault: this.stoppedBy(message, error) };
        rejected.push(this.deadLetter(message, error));
      }
      through = message.offset + 1;
    }
    return { documents: batchOf(documents), rejected, through };
  }

  private stoppedBy({ partition, offset }: Message, error: MaprError): MaprError {
    return error
      .within(`${this.topic.path}, partition ${partition}, offset ${offset}`)
      .with({ hint: 'all before it is stored; run again with --dead-letter <topic> to set such messages aside' });
  }

  private deadLetter({ key, value, headers, timestamp, partition, offset }: Message, error: MaprError): NewMessage {
    const facts = { topic: this.topic.path, partition, offset, error: error.description };
    const added = Object.entries(facts).map(([name, fact]) => [`sink.${name}`, Buffer.from(String(fact))] as const);
    return { key, value, timestamp, headers: [...headers, ...added] };
  }
}

function textOf({ value }: Message): string {
  if (value === null) throw invalid('the message has no value');
  if (!isUtf8(value)) throw invalid('the message is not UTF-8 text');
  return value.toString().replace(/^\uFEFF/, '');
}
