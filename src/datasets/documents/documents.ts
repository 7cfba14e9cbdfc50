// The write operations of a JSON table: insert, replace, update, delete and load. This module checks the caller's
// rights and conditions, and leaves the rows and indexes to `DocumentWriter`.
import { type MaprError, within } from '../../base/errors.ts';
import { allOf, type Condition, fieldTests, hasField, holds } from '../../ojai/condition.ts';
import { type Document, rowKey } from '../../ojai/document.ts';
import { type FieldPath, formatFieldPath, isIdPath, valueAt } from '../../ojai/field-path.ts';
import { applyMutation, type Change, type Mutation } from '../../ojai/mutation.ts';
import { isMap, type Value } from '../../ojai/value.ts';
import { allAllow } from '../../storage/access/ruling.ts';
import type { Operation } from '../../storage/audit-outbox/operations.ts';
import { type AuditedColumn, ifRefused } from '../../storage/files/auditing.ts';
import type { Statement } from '../../storage/sqlite/bindings.ts';
import { inStepsThatFit } from '../../storage/sqlite/space.ts';
import { TableAccess } from '../table/access.ts';
import type { TableRecord } from '../table/records.ts';
import type { Table } from '../table/table.ts';
import { innermost } from '../table/zones.ts';
import { matchingKeys } from './query/run.ts';
import { NO_FIELDS, WHOLE_DOCUMENT } from './query/source.ts';
import { DocumentReader } from './reader.ts';
import type { Staging } from './staging.ts';
import { refuseUnknownField, testsToVerify } from './unknown-fields.ts';
import { DocumentWriter, type IdDemand, type LoadCounts } from './writer.ts';

export type PutMode = IdDemand['mode'];

/** How many documents a delete on a full disk first tries in one commit. */
const FIRST_STEP_ROWS = 256;

/** The operators that need no right to read the stored value. */
const BLIND_OPERATORS: readonly Change['operator'][] = ['$set', '$put', '$delete'];

/** Reads and writes a table's documents with the caller's rights. A write whose condition is unmet returns false. */
export class Documents extends DocumentReader {
  /** Inserts or replaces a document. If the id is new, the condition is tested against an empty document. */
  insertOrReplace(document: Document, condition?: Condition): boolean {
    const key = rowKey(document.get('_id'));
    return this.putting('insertOrReplace', condition, (put) => put(key, document));
  }

  /**
   * Writes all of the documents or none. `refusal` builds the error for a document whose id does not suit the mode, or
   * that fails the condition.
   */
  putAll(
    documents: Iterable<Document>,
    mode: PutMode,
    condition: Condition | undefined,
    refusal: (id: Value) => MaprError,
  ): void {
    this.putting(mode, condition, (put) => {
      for (const document of documents) {
        const id = document.get('_id');
        if (!put(rowKey(id), document)) throw refusal(id ?? null);
      }
    });
  }

  /** Works like `insertOrReplace`, except that a condition also requires the document to exist. */
  replace(document: Document, condition?: Condition): boolean {
    return this.insertOrReplace(document, condition && allOf([hasField(['_id']), condition]));
  }

  /** Applies a mutation. If there is no condition and the id is unknown, the document is created. */
  update(id: Value, mutation: Mutation, condition?: Condition): boolean {
    const key = rowKey(id);
    return this.write('DB_UPDATE', pathsOf(mutation), condition, (writer, meets) => {
      const mutate = this.mutator(mutation);
      // Only this function holds the stored document, so what the mutation replaces is freed before the write.
      const change = (): Document | undefined => {
        const stored = writer.get(key);
        const isMet = !condition || (stored !== undefined && meets(stored));
        return isMet ? mutate(stored ?? new Map([['_id', id]])) : undefined;
      };
      const changed = change();
      if (changed) writer.put(changed, pathsOf(mutation));
      return changed !== undefined;
    });
  }

  /** Deletes a document. Deleting an unknown id succeeds. */
  delete(id: Value, condition?: Condition): boolean {
    const key = rowKey(id);
    return this.write('DB_DELETE', WHOLE_DOCUMENT, condition, (writer, meets) => {
      const stored = condition && writer.get(key);
      const isMet = !stored || meets(stored);
      if (isMet) writer.remove(key);
      return isMet;
    });
  }

  updateWhere(condition: Condition, mutation: Mutation): number {
    return this.write('DB_UPDATE', pathsOf(mutation), condition, (writer) => {
      const mutate = this.mutator(mutation);
      return writer.changeEach(this.keysToChange(writer, condition, mutation), pathsOf(mutation), mutate);
    });
  }

  deleteWhere(condition: Condition): number {
    let deleted = 0;
    const remove = (limit?: number): number => {
      const count = this.write('DB_DELETE', WHOLE_DOCUMENT, condition, (writer) => {
        // An earlier step may have deleted the last document with a field that the condition names.
        const { sql, params } = this.keysToChange(writer, condition, undefined, deleted > 0);
        if (limit === undefined) return writer.removeAll({ sql, params });
        return writer.removeAll({
          sql: `SELECT id FROM (${sql}) LIMIT @stepRows`,
          params: { ...params, stepRows: limit },
        });
      });
      deleted += count;
      return count;
    };
    this.table.volume.removeEvenIfFull(remove, () => inStepsThatFit(FIRST_STEP_ROWS, (rows) => remove(rows) === rows));
    return deleted;
  }

  load(staging: Staging, merged: readonly FieldPath[] | undefined, demand?: IdDemand): LoadCounts {
    return this.write('DB_PUT', WHOLE_DOCUMENT, undefined, (writer) =>
      merged ? writer.mergeStaged(staging, merged) : writer.putStaged(staging, demand),
    );
  }

  /** Checks the caller's rights before a long load starts, so that a refusal comes early and is audited. */
  requireLoadable(): TableRecord {
    const { table } = this;
    return ifRefused(table.audit('DB_PUT'), () => {
      const record = table.current();
      table.volume.requireWrite(table.caller, table.path);
      this.requireWritable(record);
      return record;
    });
  }

  /** Throws unless the caller may write these paths. It can be called ahead of slow preparations for a write. */
  requireWritable(record: TableRecord, paths = WHOLE_DOCUMENT): void {
    this.table.requireDocuments(record, this.isBulkLoader);
    new TableAccess(this.table, record.definition).require(paths, 'write');
  }

  /** `put` writes a whole document, and returns false if its id does not suit the mode or it fails the condition. */
  private putting<T>(
    mode: PutMode,
    condition: Condition | undefined,
    work: (put: (key: Buffer, document: Document) => boolean) => T,
  ): T {
    return this.write('DB_PUT', NO_FIELDS, condition, (writer, meets) => {
      const access = new TableAccess(this.table, writer.source.record.definition);
      const needsStored = mode !== 'insertOrReplace' || condition !== undefined || access.zones.length > 1;
      return work((key, document) => {
        const stored = needsStored ? writer.get(key) : undefined;
        if (stored) access.require(WHOLE_DOCUMENT, 'write');
        else access.requireToCreate(document);
        const suitsMode = mode === 'insertOrReplace' || (mode === 'replace') === (stored !== undefined);
        if (!suitsMode || !meets(stored ?? new Map())) return false;
        writer.putRepeatable(key, document);
        return true;
      });
    });
  }

  /**
   * Builds the test of a condition, which needs read access. A negated test of a hidden field would pass for every
   * document, so it is refused.
   */
  private tester(condition: Condition): (stored: Document) => boolean {
    const tests = fieldTests(condition);
    // Testing whether an id exists needs no read access, since the modes `insert` and `replace` reveal as much.
    if (tests.every(({ path, test }) => isIdPath(path) && test.kind === 'exists'))
      return (stored) => holds(condition, stored);
    this.requireReadable(tests.filter(({ isMetByAbsence }) => isMetByAbsence).map(({ path }) => path));
    const { mask } = this.source();
    return (stored) => holds(condition, mask ? mask(stored) : stored);
  }

  /** Selects the keys that meet a condition. Negating a field that no document has is refused as a likely typo. */
  private keysToChange(
    writer: DocumentWriter,
    condition: Condition,
    mutation?: Mutation,
    isVerified = false,
  ): Statement {
    const source = { ...this.source(), expiry: writer.source.expiry };
    const hasMatch = (where: Condition): boolean => {
      const { sql, params } = matchingKeys(source, { where });
      return source.db.get(`SELECT 1 FROM (${sql}) LIMIT 1`, params) !== undefined;
    };
    for (const test of isVerified ? [] : testsToVerify(condition, mutation)) {
      if (hasMatch(hasField(test.path)) || !hasMatch(condition)) continue;
      within(this.table.path, () => refuseUnknownField(test, this.fieldNames(), mutation));
    }
    return matchingKeys(source, { where: condition });
  }

  /** Applies a mutation so that whether it succeeds tells nothing of a value that the caller may not read. */
  private mutator(mutation: Mutation): (document: Document) => Document {
    const { table } = this;
    const access = new TableAccess(table, table.current().definition);
    const dependent = mutation.filter(({ operator }) => !BLIND_OPERATORS.includes(operator));
    if (dependent.length > 0) this.requireReadable(pathsOf(dependent));
    const readsVolume = allAllow(table.volume.rulings(table.caller, 'read', table.path));
    // `$set` would fail on a stored value of another type, so over a hidden one it acts as `$put`.
    const changes = mutation.map(
      (change): Change =>
        change.operator === '$set' && (!readsVolume || access.hidesValueAt(change.path))
          ? { ...change, operator: '$put' }
          : change,
    );
    return (document) => {
      // A parent of the wrong kind may be replaced, and it may belong to another zone.
      for (const { path } of access.zones.length > 1 ? mutation : []) {
        const blocked = path.findIndex((step, at) => at > 0 && isInTheWay(valueAt(document, path.slice(0, at)), step));
        if (blocked > 0) access.require([path.slice(0, blocked)], 'write');
      }
      return applyMutation(document, changes);
    };
  }

  private write<T>(
    operation: Operation,
    paths: readonly FieldPath[],
    condition: Condition | undefined,
    work: (writer: DocumentWriter, meets: (stored: Document) => boolean) => T,
  ): T {
    return writeDocuments(this.table, operation, paths, (writer) => {
      this.requireWritable(writer.source.record, paths);
      return work(writer, condition ? this.tester(condition) : () => true);
    });
  }
}

/** Runs a user's write in one transaction, with audit and metrics. `work` must check the table's ACEs. */
export function writeDocuments<T>(
  table: Table,
  operation: Operation,
  paths: readonly FieldPath[],
  work: (writer: DocumentWriter) => T,
): T {
  return table.changeContent(DocumentWriter, operation, () => columnsAt(table, paths), work);
}

/** Lists the columns for an audit record. Array positions are left out, as they are on a cluster. */
function columnsAt(table: Table, paths: readonly FieldPath[]): AuditedColumn[] {
  const { families } = table.current().definition;
  return paths.flatMap((path) => {
    const names = path.filter((step) => typeof step === 'string');
    const family = names.length > 0 ? innermost(families, names) : undefined;
    return family ? [{ columnFamily: family.cfname, columnQualifier: formatFieldPath(names) }] : [];
  });
}

function isInTheWay(parent: Value | undefined, step: FieldPath[number]): boolean {
  return parent !== undefined && !(typeof step === 'string' ? isMap(parent) : Array.isArray(parent));
}

function pathsOf(mutation: Mutation): FieldPath[] {
  return mutation.map(({ path }) => path);
}
