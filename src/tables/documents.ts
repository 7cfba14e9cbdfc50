import { Errno, invalid, MaprError } from '../base/errors.ts';
import { mapEach, sliceOf } from '../base/iterate.ts';
import { allOf, type Condition, hasField, holds } from '../ojai/condition.ts';
import { type Document, parseDocument, rowKey } from '../ojai/document.ts';
import { type FieldPath, valueAt } from '../ojai/field-path.ts';
import { writeJson } from '../ojai/json-writer.ts';
import { applyMutation, type Mutation } from '../ojai/mutation.ts';
import { project } from '../ojai/projection.ts';
import type { Query } from '../ojai/query.ts';
import { isMap, type Value } from '../ojai/value.ts';
import type { Family } from './definition.ts';
import { DocumentWriter, type LoadCounts } from './document-writer.ts';
import { familiesAt, type Mask, readMask, requireRight, unreadableFamilies } from './family-access.ts';
import { compileSelect, type Scan, type Source } from './query-sql.ts';
import type { TableRecord } from './records.ts';
import type { Staging } from './staging.ts';
import type { Table } from './table.ts';

export type DocumentQuery = Query & Scan;

/** Given a LIMIT, SQLite sorts in a B-tree, which beats its merge sort only while it fits in memory. */
const LONGEST_LIMITED_SORT = 20_000;
const WHOLE_DOCUMENT: readonly FieldPath[] = [[]];

/** Reads and writes the documents of a JSON table, with the caller's rights. A write whose condition is unmet returns false. */
export class Documents {
  /** Only a bulk loader may use a table that is in bulk-load mode. */
  constructor(
    readonly table: Table,
    private readonly isBulkLoader = false,
  ) {}

  /** Streams the result as compact JSON with tags; without `select` it is never parsed in JavaScript. */
  find({ select, ...scan }: DocumentQuery): Iterable<string> {
    const { offset = 0, limit = Number.POSITIVE_INFINITY, ...whole } = scan;
    const isLongSort = scan.orderBy !== undefined && offset + limit > LONGEST_LIMITED_SORT;
    const { sql, params } = compileSelect('json(doc)', this.source(), isLongSort ? whole : scan);
    const rows = this.table.volume.db.column<string>(sql, params);
    const found = isLongSort ? sliceOf(rows, offset, offset + limit) : rows;
    return select ? mapEach(found, (json) => writeJson(project(parseDocument(json), select))) : found;
  }

  /** For a copy or a backup, which must not lack the fields that the caller may not read. */
  findUnmasked(query: DocumentQuery): Iterable<string> {
    const { families } = this.source().record.definition;
    for (const path of query.select ?? WHOLE_DOCUMENT) requireRight(this.table, families, path, 'readperm');
    return this.find(query);
  }

  /** The names of the families whose fields `find` would leave out. */
  hiddenFamilies(select = WHOLE_DOCUMENT): string[] {
    const { families } = this.source().record.definition;
    const isSelected = (family: Family): boolean => select.some((path) => familiesAt(families, path).includes(family));
    return unreadableFamilies(families, this.table.caller)
      .filter(isSelected)
      .map(({ cfname }) => cfname);
  }

  count(scan: Scan): number {
    const source = this.source();
    if (Object.values(scan).every((part) => part === undefined)) return source.record.rowCount;
    const { sql, params } = compileSelect('1', source, scan);
    return this.table.volume.db.one<{ count: number }>(`SELECT count(*) AS count FROM (${sql})`, params).count;
  }

  /** Inserts or replaces. Where the id is new, the condition is tried on an empty document. */
  insert(document: Document, condition?: Condition): boolean {
    const key = rowKey(document.get('_id'));
    return this.write(WHOLE_DOCUMENT, condition, (writer, mask) => {
      const isMet = !condition || meets(writer.get(key) ?? new Map(), condition, mask);
      if (isMet) writer.put(document);
      return isMet;
    });
  }

  /** As `insert`, but a condition also needs the document to exist. */
  replace(document: Document, condition?: Condition): boolean {
    return this.insert(document, condition && allOf([hasField(['_id']), condition]));
  }

  /** With no condition, an unknown id is created. */
  update(id: Value, mutation: Mutation, condition?: Condition): boolean {
    const key = rowKey(id);
    return this.write(pathsOf(mutation), condition, (writer, mask) => {
      const stored = writer.get(key);
      const isMet = !condition || (stored !== undefined && meets(stored, condition, mask));
      if (isMet) writer.put(this.mutator(mutation)(stored ?? new Map([['_id', id]])));
      return isMet;
    });
  }

  /** An unknown id is no failure. */
  delete(id: Value, condition?: Condition): boolean {
    const key = rowKey(id);
    return this.write(WHOLE_DOCUMENT, condition, (writer, mask) => {
      const stored = condition && writer.get(key);
      const isMet = !condition || !stored || meets(stored, condition, mask);
      if (isMet) writer.remove(key);
      return isMet;
    });
  }

  updateWhere(condition: Condition, mutation: Mutation): number {
    return this.write(pathsOf(mutation), condition, (writer, mask) =>
      writer.changeWhere(condition, this.mutator(mutation), mask),
    );
  }

  deleteWhere(condition: Condition): number {
    return this.write(WHOLE_DOCUMENT, condition, (writer, mask) => {
      let count = 0;
      for (const key of writer.keysWhere(condition, mask)) count += Number(writer.remove(key));
      return count;
    });
  }

  load(staging: Staging, merges: boolean): LoadCounts {
    return this.write(WHOLE_DOCUMENT, undefined, (writer) => {
      if (merges) writer.mergeIntoStaged(staging);
      return writer.putStaged(staging);
    });
  }

  /** The checks of a write to these paths, for a caller that wants a refusal before long preparations. */
  requireWritable(record: TableRecord, paths = WHOLE_DOCUMENT): void {
    this.requireOpen(record);
    for (const path of paths) requireRight(this.table, record.definition.families, path, 'writeperm');
  }

  /** Applies a mutation on behalf of a caller who may lack rights to some families. */
  private mutator(mutation: Mutation): (document: Document) => Document {
    const { table } = this;
    const { families } = table.current().definition;
    const hidden = unreadableFamilies(families, table.caller);
    const changesHidden = mutation.some(({ path }) =>
      familiesAt(families, path).some((family) => hidden.includes(family)),
    );
    return (document) => {
      // A parent of the wrong kind may be replaced, and it may belong to another family.
      for (const { path } of families.length > 1 ? mutation : []) {
        const blocked = path.findIndex((_, at) => at > 0 && isScalarOrArray(valueAt(document, path.slice(0, at))));
        if (blocked > 0) requireRight(table, families, path.slice(0, blocked), 'writeperm');
      }
      try {
        return applyMutation(document, mutation);
      } catch (error) {
        if (!changesHidden || !(error instanceof MaprError)) throw error;
        throw invalid(
          'the mutation does not fit the stored document',
          'the reason would show a field that you may not read',
        );
      }
    };
  }

  private source(): Source {
    const { table } = this;
    const record = table.read();
    this.requireOpen(record);
    const mask = readMask(record.definition.families, table.caller);
    return { record, mask, checkCancelled: table.volume.db.options.checkCancelled };
  }

  private write<T>(
    paths: readonly FieldPath[],
    condition: Condition | undefined,
    work: (writer: DocumentWriter, mask: Mask | undefined) => T,
  ): T {
    return this.table.write((write, record) => {
      this.requireWritable(record, paths);
      // Testing a condition is a read.
      const mask = condition && this.source().mask;
      return DocumentWriter.run(write, record, (writer) => work(writer, mask));
    });
  }

  private requireOpen(record: TableRecord): void {
    const { path } = this.table;
    const { type, attributes } = record.definition;
    if (type !== 'json') {
      throw invalid('it is a binary table, which holds no documents', 'create JSON tables with -tabletype json').within(
        path,
      );
    }
    if (!attributes.bulkload) return;
    if (!this.isBulkLoader) {
      throw new MaprError(Errno.busy, 'the table is in bulk-load mode, and closed to clients', {
        place: path,
        hint: `open it with "table edit -path ${path} -bulkload false"`,
      });
    }
    this.table.require(record, 'bulkloadperm');
  }
}

function meets(stored: Document, condition: Condition, mask: Mask | undefined): boolean {
  return holds(condition, mask ? mask(stored) : stored);
}

function isScalarOrArray(value: Value | undefined): boolean {
  return value !== undefined && !isMap(value);
}

function pathsOf(mutation: Mutation): FieldPath[] {
  return mutation.map(({ path }) => path);
}
