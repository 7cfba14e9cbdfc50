import { mapEach } from '../base/iterate.ts';
import { parseDocument, rowKey } from '../ojai/document.ts';
import { writeStoredJson } from '../ojai/json-writer.ts';
import type { Value } from '../ojai/value.ts';
import type { TableDefinition } from '../tables/definition.ts';

/** A document that two tables disagree on, with each side's JSON where it has one. */
export interface Difference {
  readonly id: Value;
  readonly source?: string;
  readonly destination?: string;
}

interface Row {
  readonly id: Value;
  readonly key: Buffer;
  readonly json: string;
  /** Equal only for equal values of equal types, whatever the key order. */
  readonly canonical: string;
}

function rowOf(json: string): Row {
  const document = parseDocument(json);
  const id = document.get('_id') ?? null;
  return { id, key: rowKey(id), json, canonical: writeStoredJson(document, true) };
}

/** Walks two scans in key order, side by side. */
export function* differences(source: Iterable<string>, destination: Iterable<string>): Generator<Difference> {
  const [lefts, rights] = [mapEach(source, rowOf), mapEach(destination, rowOf)];
  const next = (rows: Generator<Row>): Row | undefined => rows.next().value;
  try {
    for (let left = next(lefts), right = next(rights); left || right; ) {
      const order = left && right ? Buffer.compare(left.key, right.key) : left ? -1 : 1;
      if (left && order < 0) yield { id: left.id, source: left.json };
      else if (right && order > 0) yield { id: right.id, destination: right.json };
      else if (left && right && left.canonical !== right.canonical)
        yield { id: left.id, source: left.json, destination: right.json };
      if (order <= 0) left = next(lefts);
      if (order >= 0) right = next(rights);
    }
  } finally {
    lefts.return(undefined);
    rights.return(undefined);
  }
}

/** Whether two tables split their documents into the same families. */
export function haveSameFamilies(a: TableDefinition, b: TableDefinition): boolean {
  const layout = ({ families }: TableDefinition): string =>
    families
      .map(({ cfname, path }) => JSON.stringify([cfname, path]))
      .sort()
      .join();
  return layout(a) === layout(b);
}
