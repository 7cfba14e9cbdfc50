// Turns the writes to a JSON table into queued changes for its replicas, changelogs and search indexes.
import { type Document, idOfKey, parseDocument } from '../../ojai/document.ts';
import type { FieldPath } from '../../ojai/field-path.ts';
import { writeJson } from '../../ojai/json-writer.ts';
import { project } from '../../ojai/projection.ts';
import type { Link } from '../../storage/replica-queue/links.ts';
import { Outbox } from '../../storage/replica-queue/outbox.ts';
import type { BucketHeader, BucketShape } from '../../storage/replica-queue/queue.ts';
import { canConflict, Versions } from '../../storage/replica-queue/versions.ts';
import type { Statement } from '../../storage/sqlite/bindings.ts';
import type { VolumeWrite } from '../../storage/volumes/volume.ts';
import { forgettingTime } from '../cells/markers.ts';
import { changedFields, changeRecord, insertRecord, RECORDS, updateRecord } from '../table/change-records.ts';
import { documentRows, type TableRecord, VERIFIED_DOC } from '../table/records.ts';
import type { WriteTimes } from './expiry.ts';

export interface PutDocument {
  readonly key: Buffer;
  readonly document: Document;
  readonly json: string;
  readonly changed: readonly FieldPath[];
  readonly isNew: boolean;
  readonly times: WriteTimes;
}

const DELETES: BucketShape = { kind: 'delete' };
const ID_JSON = `(doc -> '$._id')`;

/** Formats a whole document as a line of a link's queue. */
export function wholeLine({ kind, columns }: Link, id: string, json: string, time: number): string {
  const chosen = columns ? writeJson(project(parseDocument(json), [['_id'], ...columns])) : json;
  return kind === 'changelog' ? insertRecord(id, time, chosen) : chosen;
}

/** Tells a table's links what one write does to its documents, and keeps the versions that settle conflicts. */
export class DocumentFeed {
  private constructor(
    private readonly write: VolumeWrite,
    private readonly record: TableRecord,
    private readonly outbox: Outbox,
    private readonly versions: Versions | undefined,
    private readonly arrival: BucketHeader | undefined,
    private readonly links = outbox.links,
  ) {}

  /** Returns undefined if the table takes no part in replication. */
  static of(write: VolumeWrite, record: TableRecord, arrival?: BucketHeader): DocumentFeed | undefined {
    const outbox = new Outbox(write, record.uuid, arrival);
    const versions = canConflict(write.db, record.uuid) ? new Versions(write, record.uuid) : undefined;
    return versions || outbox.links.length > 0 ? new DocumentFeed(write, record, outbox, versions, arrival) : undefined;
  }

  /** Returns the feed for expired data. Only search indexes need it, since a replica applies the TTL itself. */
  ofExpiry(): DocumentFeed | undefined {
    const indexes = this.links.filter(({ kind }) => kind === 'elasticsearch');
    return indexes.length > 0
      ? new DocumentFeed(this.write, this.record, this.outbox, undefined, undefined, indexes)
      : undefined;
  }

  put({ key, document, json, changed, isNew, times }: PutDocument): void {
    const { outbox, versions } = this;
    const { now } = this.write;
    const id = writeJson(idOfKey(key));
    const isWhole = isNew || changed.some(({ length }) => length === 0);
    versions?.record(key, outbox.provenance(), null);
    for (const link of this.links) {
      const fields = changedFields(changed, link.columns);
      // A write that can win a conflict has to reach the other side, even if none of its columns changed.
      if (!isWhole && fields.length === 0 && !(versions && link.kind === 'replica')) continue;
      if (link.kind !== 'changelog') outbox.add(link, this.puts(times), wholeLine(link, id, json, now));
      else
        outbox.add(link, RECORDS, isWhole ? wholeLine(link, id, json, now) : updateRecord(id, now, document, fields));
    }
  }

  /** A delete from elsewhere is passed on even if there is nothing to delete here, since its put may still be under way. */
  remove(key: Buffer, existed: boolean): void {
    if (!existed && !this.arrival) return;
    this.versions?.record(key, this.outbox.provenance(), this.forgotten);
    this.announceRemoval(writeJson(idOfKey(key)), existed);
  }

  /** This must be called after the rows that `where` selects have been written. */
  putAll(where: string): void {
    const { outbox, arrival } = this;
    const { now } = this.write;
    const shape = this.puts({ written: arrival?.written ?? now, familyTimes: arrival?.familyTimes ?? null });
    this.versions?.recordAll(this.keys(where), outbox.provenance(), null);
    for (const row of this.texts(`${ID_JSON} || char(9) || json(${VERIFIED_DOC})`, where)) {
      const tab = row.indexOf('\t');
      for (const link of this.links)
        outbox.add(
          link,
          link.kind === 'changelog' ? RECORDS : shape,
          wholeLine(link, row.slice(0, tab), row.slice(tab + 1), now),
        );
    }
  }

  /** This must be called before the rows that `where` selects are removed. */
  removeAll(where: string): void {
    this.versions?.recordAll(this.keys(where), this.outbox.provenance(), this.forgotten);
    for (const id of this.texts(ID_JSON, where)) this.announceRemoval(id, true);
  }

  flush(): void {
    this.outbox.flush();
  }

  private get forgotten(): number {
    return forgettingTime(this.record, this.write.now);
  }

  private puts(times: WriteTimes): BucketShape {
    return { kind: 'put', ...times, keepsOrder: this.record.definition.attributes.insertionorder };
  }

  private announceRemoval(id: string, existed: boolean): void {
    for (const link of this.links) {
      if (link.kind !== 'changelog') this.outbox.add(link, DELETES, `{"_id":${id}}`);
      else if (existed) this.outbox.add(link, RECORDS, changeRecord(id, 'DELETE', this.write.now));
    }
  }

  private keys(where: string): Statement {
    return { sql: `SELECT id FROM ${documentRows(this.record).name} WHERE ${where}`, params: {} };
  }

  private texts(column: string, where: string): Iterable<string> {
    if (this.links.length === 0) return [];
    return this.write.db.column(`SELECT ${column} FROM ${documentRows(this.record).name} WHERE ${where}`);
  }
}
