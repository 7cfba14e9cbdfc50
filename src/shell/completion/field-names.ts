import { parseDocument } from '../../ojai/document.ts';
import { EACH, type FieldPath, formatFieldPath } from '../../ojai/field-path.ts';
import { isMap, type Value } from '../../ojai/value.ts';
import type { Documents } from '../../tables/documents.ts';

// A table has no schema, so its fields are learned from a sample, within bounds that keep Tab quick.
const DOCUMENTS_FROM_EACH_END = 200;
const MAX_SAMPLE_LENGTH = 2_000_000;
const MAX_ELEMENTS = 20;
const MAX_NAMES = 2000;
const MAX_STEPS = 12;

/** The field paths that the first and the last documents of a table use, `[]` included. */
export function fieldNamesOf(documents: Documents): string[] {
  const names = new Set<string>();
  const collect = (value: Value, path: FieldPath): void => {
    if (names.size >= MAX_NAMES || path.length > MAX_STEPS) return;
    if (path.length > 0) names.add(formatFieldPath(path));
    if (isMap(value)) for (const [key, child] of value) collect(child, [...path, key]);
    if (Array.isArray(value)) for (const element of value.slice(0, MAX_ELEMENTS)) collect(element, [...path, EACH]);
  };
  for (const descending of [false, true]) {
    let length = 0;
    for (const json of documents.find({ orderBy: [{ path: ['_id'], descending }], limit: DOCUMENTS_FROM_EACH_END })) {
      collect(parseDocument(json), []);
      length += json.length;
      if (length > MAX_SAMPLE_LENGTH) break;
    }
  }
  return [...names].sort();
}
