// Compares two JSON tables document by document, in one pass over both in key order.
import { invalid } from '../../base/errors.ts';
import { mapEach } from '../../base/iterate.ts';
import type { Family } from '../../datasets/table/definition.ts';
import { parseDocument, rowKey } from '../../ojai/document.ts';
import { writeStoredJson } from '../../ojai/json-writer.ts';
import type { Value } from '../../ojai/value.ts';

/** A document that two tables disagree on, with each side's JSON where it has one. */
export interface Difference {
  readonly id: Value;
  readonly source?: string | undefined;
  readonly destination?: string | undefined;
}

interface Row {
  readonly id: Value;
  readonly key: Buffer;
  readonly json: string;
  /** This text is the same only for equal values of equal types, whatever their key order. */
  readonly canonical: string;
}

function rowOf(json: string): Row {
  const document = parseDocument(json);
  const id = document.get('_id') ?? null;
  return { id, key: rowKey(id), json, canonical: writeStoredJson(document, true) };
}

/** Merge-joins two sorted lists, pairing the items that compare as equal. */
export function* mergeJoin<T>(
  source: Iterable<T>,
  destination: Iterable<T>,
  compare: (a: T, b: T) => number,
): Generator<[T | undefined, T | undefined]> {
  const [lefts, rights] = [source[Symbol.iterator](), destination[Symbol.iterator]()];
  const next = (items: Iterator<T, undefined>): T | undefined => items.next().value;
  try {
    for (let left = next(lefts), right = next(rights); left || right; ) {
      const order = left && right ? compare(left, right) : left ? -1 : 1;
      yield [order <= 0 ? left : undefined, order >= 0 ? right : undefined];
      if (order <= 0) left = next(lefts);
      if (order >= 0) right = next(rights);
    }
  } finally {
    lefts.return?.();
    rights.return?.();
  }
}

/** Compares two scans in key order. */
export function* differences(source: Iterable<string>, destination: Iterable<string>): Generator<Difference> {
  const pairs = mergeJoin(mapEach(source, rowOf), mapEach(destination, rowOf), (a, b) => Buffer.compare(a.key, b.key));
  for (const [left, right] of pairs) {
    if (left?.canonical !== right?.canonical)
      yield { id: (left ?? right)?.id ?? null, source: left?.json, destination: right?.json };
  }
}

interface Families {
  readonly families: readonly Pick<Family, 'cfname' | 'path'>[];
}

/** Whether two tables split their documents into the same families. */
export function haveSameFamilies(a: Families, b: Families): boolean {
  const layout = ({ families }: Families): string =>
    families
      .map(({ cfname, path }) => JSON.stringify([cfname, path]))
      .sort()
      .join();
  return layout(a) === layout(b);
}

export function requireSameFamilies(
  source: string,
  destination: string,
  definitionOf: (path: string) => Families,
): void {
  if (!haveSameFamilies(definitionOf(source), definitionOf(destination))) throw familiesDiffer(source, destination);
}

export function familiesDiffer(source: string, destination: string): Error {
  return invalid(
    `the column families of ${source} and ${destination} differ`,
    'add -cmpmeta false to look at the data only',
  );
}
