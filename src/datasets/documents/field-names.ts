// Learns the field names of a table, which has no schema, from a sample of its documents.
import { parseDocument } from '../../ojai/document.ts';
import { EACH, type FieldPath, formatFieldPath } from '../../ojai/field-path.ts';
import type { Query } from '../../ojai/query.ts';
import { isMap, type Value } from '../../ojai/value.ts';

// The sample is bounded so that Tab completion stays quick.
const DOCUMENTS_FROM_EACH_END = 200;
const MAX_SAMPLE_LENGTH = 2_000_000;
const MAX_ELEMENTS = 20;
const MAX_NAMES = 2000;
const MAX_STEPS = 12;

/** The queries for the first and the last documents of a table. */
export const SAMPLE_QUERIES: readonly Omit<Query, 'where'>[] = [false, true].map((descending) => ({
  orderBy: [{ path: ['_id'], descending }],
  limit: DOCUMENTS_FROM_EACH_END,
}));

/** The field paths that the results of `SAMPLE_QUERIES` use, `[]` included. */
export function fieldNamesOf(samples: readonly Iterable<string>[]): string[] {
  const names = new Set<string>();
  const collect = (value: Value, path: FieldPath): void => {
    if (names.size >= MAX_NAMES || path.length > MAX_STEPS) return;
    if (path.length > 0) names.add(formatFieldPath(path));
    if (isMap(value)) for (const [key, child] of value) collect(child, [...path, key]);
    if (Array.isArray(value)) for (const element of value.slice(0, MAX_ELEMENTS)) collect(element, [...path, EACH]);
  };
  for (const sample of samples) {
    let length = 0;
    for (const json of sample) {
      collect(parseDocument(json), []);
      length += json.length;
      if (length > MAX_SAMPLE_LENGTH) break;
    }
  }
  return [...names].sort();
}
