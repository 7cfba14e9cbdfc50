import {
  type ByteRange,
  type Bytes,
  END,
  exactly,
  fromBuffer,
  greatest,
  least,
  startingWith,
  successor,
  utf8Of,
} from '../../../datasets/cells/bytes.ts';
import type { Literal } from '../syntax/tree.ts';
import type { Field, FieldFilter, Filter } from './source.ts';

export const ROW_KEY = 'row_key';

/** As text the keys are in the same order, since both compare by their bytes. */
export function isRowKey({ path, cast }: Field): boolean {
  return (
    path.length === 1 && path[0] === ROW_KEY && (!cast || (cast.name === 'VARCHAR' && cast.precision === undefined))
  );
}

function keyOf({ type, text }: Literal): Bytes | undefined {
  return type === 'string' ? utf8Of(text) : type === 'binary' ? fromBuffer(Buffer.from(text, 'hex')) : undefined;
}

function rangesOfTest(filter: FieldFilter): ByteRange[] | undefined {
  if (filter.kind === 'range') {
    const { operator, bound } = filter;
    const key = keyOf(bound);
    if (key === undefined) return undefined;
    const edge = operator === '>' || operator === '<=' ? successor(key) : key;
    return [operator.startsWith('>') ? { start: edge, stop: END } : { start: '', stop: edge }];
  }
  if (filter.kind === 'null' || filter.isNegated) return undefined;
  if (filter.kind === 'like') {
    const characters = [...filter.pattern, '%'];
    const end = characters.findIndex((char) => char === '%' || char === '_' || char === filter.escape);
    return [startingWith(utf8Of(characters.slice(0, end).join('')))];
  }
  const keys = filter.values.flatMap((value) => keyOf(value) ?? []);
  return keys.length === filter.values.length ? keys.map(exactly) : undefined;
}

function overlap(these: readonly ByteRange[], those: readonly ByteRange[]): ByteRange[] {
  const [left, right] = [these, those].map((ranges) => ranges.toSorted((a, b) => (a.start < b.start ? 1 : -1)));
  const shared: ByteRange[] = [];
  for (let [a, b] = [left?.pop(), right?.pop()]; a && b; ) {
    const range = { start: greatest(a.start, b.start), stop: least(a.stop, b.stop) };
    if (range.start < range.stop) shared.push(range);
    if (a.stop < b.stop) a = left?.pop();
    else b = right?.pop();
  }
  return shared;
}

/** The keys of all the rows that could pass, or undefined if any key could. */
export function keyRangesOf(filter: Filter): ByteRange[] | undefined {
  if (!('parts' in filter)) return isRowKey(filter) ? rangesOfTest(filter) : undefined;
  const known = filter.parts.map(keyRangesOf).filter((ranges) => ranges !== undefined);
  if (filter.kind === 'or') return known.length === filter.parts.length ? known.flat() : undefined;
  return known.length > 0 ? known.reduce(overlap) : undefined;
}
