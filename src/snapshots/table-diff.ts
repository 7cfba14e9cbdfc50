import type { Caller } from '../access/caller.ts';
import type { Node } from '../fs/node.ts';
import { parseDocument } from '../ojai/document.ts';
import { formatFieldPath } from '../ojai/field-path.ts';
import { writeJson } from '../ojai/json-writer.ts';
import { DocumentReader } from '../tables/document-reader.ts';
import { readIndexes } from '../tables/indexes/records.ts';
import { Table } from '../tables/table.ts';
import { differences } from '../transfer/diff.ts';
import type { Difference } from './difference.ts';
import { fieldChanges } from './field-changes.ts';

/** What can differ about a table besides its rows. */
export function tableFacts(caller: Caller, node: Node): Record<string, string> {
  const record = new Table(node, caller).read();
  const { type, attributes, aces, families } = record.definition;
  return {
    type,
    ...Object.fromEntries(Object.entries({ ...attributes, ...aces }).map(([name, value]) => [name, String(value)])),
    ...Object.fromEntries(families.map(({ cfname, ...settings }) => [`family ${cfname}`, JSON.stringify(settings)])),
    indexes: readIndexes(node.volume.db, record)
      .map(({ name }) => name)
      .join(),
  };
}

function documentsOf(caller: Caller, node: Node | undefined, changedSince: number | undefined): Iterable<string> {
  const table = node && new Table(node, caller);
  if (table?.read().definition.type !== 'json') return [];
  const reader = new DocumentReader(table, table.read().definition.attributes.bulkload);
  for (const part of reader.hiddenParts())
    caller.warn(`${table.path}: you may not read ${part}, so it is not compared`);
  if (changedSince !== undefined) return reader.changedSince(changedSince);
  return reader.find({ orderBy: [{ path: ['_id'], descending: false }] });
}

/** Of one table only the documents written after `epoch` are read. One that was made anew is read whole. */
export function* documentDifferences(
  caller: Caller,
  old: Node | undefined,
  now: Node | undefined,
  epoch: number,
): Generator<Difference> {
  const since = old?.inode.ino === now?.inode.ino ? epoch : undefined;
  const { path = '' } = now ?? old ?? {};
  for (const { id, source, destination } of differences(
    documentsOf(caller, old, since),
    documentsOf(caller, now, since),
  )) {
    const document = { kind: 'document', path, id: writeJson(id) };
    if (source === undefined || destination === undefined) {
      yield { change: source === undefined ? 'added' : 'removed', ...document, before: source, after: destination };
      continue;
    }
    for (const { path: field, ...values } of fieldChanges(parseDocument(source), parseDocument(destination))) {
      yield { change: 'modified', ...document, field: formatFieldPath(field), ...values };
    }
  }
}
