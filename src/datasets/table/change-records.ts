import type { Document } from '../../ojai/document.ts';
import { type FieldPath, formatFieldPath, isSamePath, startsWithPath, valueAt } from '../../ojai/field-path.ts';
import { writeJson } from '../../ojai/json-writer.ts';
import type { BucketShape } from '../../storage/replica-queue/queue.ts';

// The lines that a table queues for a changelog: the message's key, a tab, and a record in the vendor's open format.
// `id` is JSON throughout.

export const RECORDS: BucketShape = { kind: 'records' };

export function changeRecord(id: string, type: 'INSERT' | 'UPDATE' | 'DELETE', time: number, body?: string): string {
  return `{"_id":${id}}\t{"_id":${id},"$opType":"$RECORD_${type}","$opTime":${time}${body ? `,${body}` : ''}}`;
}

export function insertRecord(id: string, time: number, json: string): string {
  return changeRecord(id, 'INSERT', time, `"$$document":${json}`);
}

/** An array changes as a whole, since deleting an element moves the others. */
function upToArray(path: FieldPath): FieldPath {
  const end = path.findIndex((step) => typeof step !== 'string');
  return end < 0 ? path : path.slice(0, end);
}

/** The outermost fields that lie both in what has changed and in the columns. */
export function changedFields(changed: readonly FieldPath[], columns: readonly FieldPath[] = [[]]): FieldPath[] {
  const shared = changed
    .map(upToArray)
    .flatMap((path) =>
      columns.flatMap((column) =>
        startsWithPath(path, column) ? [path] : startsWithPath(column, path) ? [column] : [],
      ),
    );
  return shared.filter(
    (path, at) => !shared.some((other, to) => startsWithPath(path, other) && (to < at || !isSamePath(path, other))),
  );
}

/** Each mutation gives the field's new value, so applying a record twice does no harm. */
export function updateRecord(id: string, time: number, document: Document, fields: readonly FieldPath[]): string {
  const mutations = fields.map((path) => {
    const value = valueAt(document, path);
    const change = value === undefined ? '"$DELETE"' : `"$SET","$fieldValue":${writeJson(value)}`;
    return `{"$fieldPath":${JSON.stringify(formatFieldPath(path))},"$fieldOp":${change}}`;
  });
  return changeRecord(id, 'UPDATE', time, `"$mutations":[${mutations.join()}]`);
}
