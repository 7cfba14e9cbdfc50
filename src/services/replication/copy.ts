import { notAhead } from '../../base/clock.ts';
import { CellFeed } from '../../datasets/cells/feed.ts';
import { CellWriter } from '../../datasets/cells/writer.ts';
import { Expiry } from '../../datasets/documents/expiry.ts';
import { wholeLine } from '../../datasets/documents/feed.ts';
import { expiryCutoff } from '../../datasets/streams/definition.ts';
import { cursorEvent, messageEvent, topicEvent } from '../../datasets/streams/events.ts';
import { readMessages } from '../../datasets/streams/messages.ts';
import { readCursors, readPartitions, readTopics, type StreamRecord } from '../../datasets/streams/records.ts';
import { Stream } from '../../datasets/streams/stream.ts';
import { RECORDS } from '../../datasets/table/change-records.ts';
import { documentRows, type TableRecord, VERIFIED_DOC } from '../../datasets/table/records.ts';
import { parseDocument } from '../../ojai/document.ts';
import { writeJson } from '../../ojai/json-writer.ts';
import type { Link } from '../../storage/replica-queue/links.ts';
import { Outbox } from '../../storage/replica-queue/outbox.ts';
import type { BucketShape, Provenance } from '../../storage/replica-queue/queue.ts';
import { canConflict, FIRST_STAMP } from '../../storage/replica-queue/versions.ts';
import type { VolumeWrite } from '../../storage/volumes/volume.ts';
import type { Dataset } from './dataset.ts';

type Change = readonly [shape: BucketShape & Partial<Provenance>, line: string];
type Facts = [written: number, familyTimes: string | null, stamp: number | null, origin: string | null];

/** Documents keep their age and their version, so a copy neither lengthens a life nor wins a conflict. */
function* documents({ db, now }: VolumeWrite, record: TableRecord, link: Link): Generator<Change> {
  const { uuid, definition } = record;
  const expiry = new Expiry(definition, notAhead(now));
  const isVersioned = canConflict(db, uuid);
  const facts = `json_array(${expiry.applies ? 'written, familyTimes' : '@now, NULL'}, stamp, origin)`;
  // Those that can share a bucket come together.
  const rows = db.column<string>(
    `SELECT ${facts} || char(9) || (doc -> '$._id') || char(9) || json(verified)
     FROM (SELECT *, ${VERIFIED_DOC} AS verified FROM ${documentRows(record).name}) AS d
     LEFT JOIN row_versions AS v ON ${isVersioned} AND owner = @uuid AND v.id = d.id
     ORDER BY ${expiry.applies || isVersioned ? `${facts}, ` : ''}d.id`,
    { uuid, now },
  );
  for (const row of rows) {
    const [factsJson = '', id = '', stored = ''] = row.split('\t');
    const [written, familyTimes, stamp, origin] = JSON.parse(factsJson) as Facts;
    const rest = expiry.applies ? expiry.remainder(parseDocument(stored), { written, familyTimes }) : undefined;
    if (expiry.applies && !rest) continue;
    const version = isVersioned && { stamp: stamp ?? FIRST_STAMP, via: [...new Set([origin ?? uuid, uuid])] };
    const shape = {
      kind: 'put',
      written,
      familyTimes,
      keepsOrder: definition.attributes.insertionorder,
      ...version,
    } as const;
    yield [link.kind === 'changelog' ? RECORDS : shape, wholeLine(link, id, rest ? writeJson(rest) : stored, now)];
  }
}

function* events({ db, now }: VolumeWrite, { ino, definition }: StreamRecord): Generator<string> {
  for (const topic of readTopics(db, ino)) {
    yield topicEvent(topic);
    for (const partition of readPartitions(db, topic)) {
      for (let from = 0; from < partition.nextOffset; ) {
        const messages = readMessages(db, partition, from, expiryCutoff(definition, notAhead(now)));
        for (const message of messages) yield messageEvent(topic, message);
        from = (messages.at(-1)?.offset ?? partition.nextOffset) + 1;
      }
    }
    for (const cursor of readCursors(db, topic)) yield cursorEvent(topic, cursor);
  }
}

function* changesOf(write: VolumeWrite, { content }: Dataset, link: Link): Generator<Change> {
  if (!(content instanceof Stream)) return yield* documents(write, content.current(), link);
  const shape = { kind: 'stream', isCopy: true } as const;
  for (const event of events(write, content.current())) yield [shape, event];
}

/** Queues all that a source holds, in the transaction that makes its link, so that no write falls between the two. */
export function queueExisting(write: VolumeWrite, source: Dataset, link: Link): void {
  const { content } = source;
  if (!(content instanceof Stream) && source.type === 'binary table') {
    CellWriter.run(write, content.current(), (writer) => writer.purgeExpired());
    CellFeed.copy(write, content.current(), link);
    return;
  }
  const outbox = new Outbox(write, source.uuid);
  for (const [shape, line] of changesOf(write, source, link)) {
    write.db.options.checkCancelled?.();
    outbox.add(link, shape, line);
  }
  outbox.flush();
}
