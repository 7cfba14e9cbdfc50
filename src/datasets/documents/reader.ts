// The read operations of a JSON table: find, count, explain and index scans. This module applies the caller's rights,
// audit and metrics, and leaves planning and SQL to `query/`.

import { mapEach } from '../../base/iterate.ts';
import { once } from '../../base/lazy.ts';
import { quote } from '../../base/text.ts';
import { type Condition, holds } from '../../ojai/condition.ts';
import { type Document, parseDocument } from '../../ojai/document.ts';
import type { FieldPath } from '../../ojai/field-path.ts';
import { isIdPath } from '../../ojai/field-path.ts';
import { writeJson } from '../../ojai/json-writer.ts';
import { project } from '../../ojai/projection.ts';
import { enforce } from '../../storage/access/ruling.ts';
import type { Operation } from '../../storage/audit-outbox/operations.ts';
import { ifRefused } from '../../storage/files/auditing.ts';
import { type Statement, statement } from '../../storage/sqlite/bindings.ts';
import { changedSinceSql } from '../../storage/sqlite/history.ts';
import { storedTable } from '../../storage/sqlite/stored-tables.ts';
import { metered, meteredRead } from '../../storage/volumes/metering.ts';
import { TableAccess } from '../table/access.ts';
import type { ReadAccess, TableHandle } from '../table/handles.ts';
import { documentRows } from '../table/records.ts';
import type { Table } from '../table/table.ts';
import { Expiry } from './expiry.ts';
import { fieldNamesOf, SAMPLE_QUERIES } from './field-names.ts';
import { type IndexDefinition, pathsOf } from './indexes/definition.ts';
import { requireIndex } from './indexes/manage.ts';
import { type IndexRecord, readIndexes } from './indexes/records.ts';
import { scanIndex, scanIndexErrors } from './indexes/scan.ts';
import { adviseIndexes } from './query/advice.ts';
import { type Explanation, explainQuery } from './query/explain.ts';
import type { Plan } from './query/plan.ts';
import { chooseReadPlan } from './query/planner.ts';
import { isCutInSql } from './query/rough-cut.ts';
import { countMatches, runPlan } from './query/run.ts';
import { type Scan, type Source, visibleRows, WHOLE_DOCUMENT, wholeDocument } from './query/source.ts';

export interface DocumentQuery extends Scan {
  /** The index to use. A missing one is an error here, while in `hintedIndexes` it is only a warning. */
  readonly index?: string | undefined;
  /** Lets `findUnmasked` give null for a selected field that is missing, which is faster. */
  readonly allowsNulls?: boolean;
}

export function projected(documents: Iterable<string>, select: readonly FieldPath[] | undefined): Iterable<string> {
  return select ? mapEach(documents, (json) => writeJson(project(parseDocument(json), select))) : documents;
}

/** Whether a condition admits one `_id` at most. */
function namesOneId(where: Condition | undefined): boolean {
  if (where?.kind === 'and') return where.parts.some(namesOneId);
  return where?.kind === 'at' && isIdPath(where.path) && where.part.kind === 'in' && where.part.values.length === 1;
}

function operationOf({ where }: DocumentQuery): Operation {
  return namesOneId(where) ? 'DB_GET' : 'DB_SCAN';
}

function jsonByKey(source: Source): Statement {
  return statement(
    (bindings) => `SELECT json(${wholeDocument(source)}) AS json FROM ${visibleRows(bindings, source)} WHERE id = @key`,
  );
}

/** Reads the documents of a JSON table, with the caller's rights. Each answer comes from one state of the table. */
export class DocumentReader {
  private lastRun: { source: Source; scan: Scan; plan: Plan } | undefined;

  /** Only a bulk loader may use a table that is in bulk-load mode. */
  constructor(
    readonly table: Table,
    protected readonly isBulkLoader = false,
    private readonly handle?: TableHandle,
  ) {}

  /** Streams the matches as compact tagged JSON. Without `select`, they are never parsed in JavaScript. */
  find(query: DocumentQuery): Iterable<string> {
    const found = this.stream(operationOf(query), (source) => {
      const scan = this.withHints(source, query);
      const plan = chooseReadPlan(source, scan);
      this.lastRun = { source, scan, plan };
      return runPlan(source, scan, plan);
    });
    return query.isRoughCut ? found : projected(found, query.select);
  }

  /** Gives `work` a function that reads by row key. Rights are resolved once; each read is audited and counted. */
  withGetter<T>(work: (get: (key: Buffer, condition?: Condition) => string | undefined) => T): T {
    const { volume, caller } = this.table;
    const isAudited = this.admit('DB_GET', false);
    let reads = 0;
    volume.db.favour('lookups');
    return volume.db.reading(() => {
      const { sql, params } = jsonByKey(this.source());
      return work((key, condition) => {
        if (isAudited && reads++ > 0) this.admit('DB_GET', false);
        const read = (): string | undefined => volume.db.get<{ json: string }>(sql, { ...params, key })?.json;
        const json = metered(volume, caller, 'read', read, (found) => Buffer.byteLength(found ?? ''));
        return json === undefined || !condition || holds(condition, parseDocument(json)) ? json : undefined;
      });
    });
  }

  /**
   * Finds documents for a copy or a backup, in `_id` order by default. It fails rather than leave out fields that the
   * caller may not read.
   */
  findUnmasked({ allowsNulls, ...query }: DocumentQuery): Iterable<string> {
    ifRefused(this.table.audit('DB_SCAN'), () => this.requireReadable(query.select ?? WHOLE_DOCUMENT));
    // With an order, even a rough cut has one document in each string.
    const orderBy = query.orderBy ?? [{ path: ['_id'], descending: false }];
    const isRough = allowsNulls && query.select && isCutInSql(query.select);
    return this.find({ ...query, orderBy, isVerified: true, ...(isRough && { isRoughCut: true }) });
  }

  /** Streams, in key order, the current documents whose keys were written or deleted after a held epoch. */
  changedSince(epoch: number): Iterable<string> {
    return this.stream('DB_SCAN', function* (source) {
      const { db, record } = source;
      const keys = changedSinceSql(storedTable(db, documentRows(record).name), 'id', epoch);
      const { sql, params } = jsonByKey(source);
      for (const key of db.column<Buffer>(`SELECT id FROM (${keys}) ORDER BY +id`)) {
        db.options.checkCancelled?.();
        const row = db.get<{ json: string }>(sql, { ...params, key });
        if (row) yield row.json;
      }
    });
  }

  /** The families and fields that `find` would leave out, as messages name them. */
  hiddenParts(select = WHOLE_DOCUMENT): string[] {
    return new TableAccess(this.table, this.table.read().definition).hiddenAt(select).map(({ label }) => label);
  }

  /** Samples the first and the last documents of the table, and returns the field paths that they use. */
  fieldNames(): string[] {
    return fieldNamesOf(SAMPLE_QUERIES.map((query) => this.find(query)));
  }

  count(query: DocumentQuery): number {
    return this.once(operationOf(query), (source) => {
      if (!source.expiry.applies && Object.values(query).every((part) => part === undefined))
        return source.record.rowCount;
      const scan = this.withHints(source, query);
      const { count, plan } = countMatches(source, scan);
      this.lastRun = { source, scan, plan };
      return count;
    });
  }

  explain(query: DocumentQuery, runs: boolean): Explanation {
    const explain = (source: Source): Explanation =>
      explainQuery(this.table.path, source, this.withHints(source, query), runs);
    return this.once(runs ? operationOf(query) : 'DB_TABLEINFO', explain);
  }

  /** Suggests indexes for the last `find` or `count`, if it was slow. `found` is the number of its results. */
  missedIndexes(found: number): IndexDefinition[] {
    const { lastRun } = this;
    return lastRun ? adviseIndexes(lastRun.source, lastRun.scan, lastRun.plan, found) : [];
  }

  /** The rows of an index, in its order. */
  scanIndex(name: string, shows: 'rows' | 'decoded rows' | 'errors'): Iterable<Document> {
    return this.stream('DB_SCAN', (source) => {
      const index = this.requireReadableIndex(source, name);
      return shows === 'errors' ? scanIndexErrors(source, index) : scanIndex(source, index, shows === 'decoded rows');
    });
  }

  private open(): ReadAccess {
    return this.handle?.readAccess(() => this.checkReadAccess()) ?? this.checkReadAccess();
  }

  private checkReadAccess(): ReadAccess {
    const { table } = this;
    const record = table.read();
    table.requireDocuments(record, this.isBulkLoader);
    const access = new TableAccess(table, record.definition);
    enforce(access.rulingsOnIds());
    const isReadable = (index: IndexRecord): boolean => access.hiddenAt(pathsOf(index)).length === 0;
    return { record, access, indexes: once(() => readIndexes(table.volume.db, record).filter(isReadable)) };
  }

  protected source(): Source {
    const { table } = this;
    const { db } = table.volume;
    const { record, access, indexes } = this.open();
    const expiry = new Expiry(record.definition, table.volume.timeFor(table.caller));
    return {
      db,
      record,
      expiry,
      mask: access.mask,
      indexes: indexes(),
    };
  }

  /** Checks access at once, and reads lazily as the result is iterated. */
  private stream<T extends string | Document>(
    operation: Operation,
    read: (source: Source) => Iterable<T>,
  ): Iterable<T> {
    const { volume, caller } = this.table;
    this.admit(operation);
    const found = volume.db.consistently(() => read(this.source()));
    return meteredRead(volume, caller, found, (each) =>
      Buffer.byteLength(typeof each === 'string' ? each : writeJson(each)),
    );
  }

  private once<T>(operation: Operation, read: (source: Source) => T): T {
    const { volume, caller } = this.table;
    this.admit(operation);
    return metered(
      volume,
      caller,
      'read',
      () => volume.db.reading(() => read(this.source())),
      () => 0,
    );
  }

  /**
   * Checks access to the table, and returns whether the read is audited. If `logsAtOnce` is false, the front end must
   * flush the audit log before it returns any data.
   */
  private admit(operation: Operation, logsAtOnce = true): boolean {
    const { table } = this;
    const audit = table.audit(operation);
    ifRefused(audit, () => this.open());
    audit?.[logsAtOnce ? 'read' : 'noted'](0);
    return audit !== undefined;
  }

  private withHints(source: Source, { index, ...scan }: DocumentQuery): Scan {
    if (index !== undefined) return { ...scan, hintedIndexes: [this.requireReadableIndex(source, index).name] };
    for (const name of scan.hintedIndexes ?? []) {
      if (source.indexes.some((each) => each.name === name)) continue;
      this.table.caller.warn(
        `the hint is not followed: ${this.table.path} has no index ${quote(name)} that you may read`,
      );
    }
    return scan;
  }

  private requireReadableIndex(source: Source, name: string): IndexRecord {
    const index = requireIndex(this.table, readIndexes(source.db, source.record), name);
    this.requireReadable(pathsOf(index));
    return index;
  }

  protected requireReadable(paths: readonly FieldPath[]): void {
    this.open().access.require(paths, 'read');
  }
}
