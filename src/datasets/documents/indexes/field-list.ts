import { invalidAt, MaprError } from '../../../base/errors.ts';
import { didYouMean } from '../../../base/suggest.ts';
import { quote } from '../../../base/text.ts';
import { CAST_TYPES, type CastType } from '../../../ojai/cast.ts';
import { type FieldPath, parseFieldPath } from '../../../ojai/field-path.ts';
import type { IndexedField } from './definition.ts';

const SQL_TYPE_NAMES: Readonly<Record<string, CastType>> = {
  tinyint: 'byte',
  smallint: 'short',
  integer: 'int',
  bigint: 'long',
  varchar: 'string',
};

/** A stretch of the list, with its place for messages. */
interface Part {
  readonly list: string;
  readonly start: number;
  readonly text: string;
}

function slice({ list, start, text }: Part, from: number, to = text.length): Part {
  const inner = text.slice(from, to);
  return { list, start: start + from + inner.length - inner.trimStart().length, text: inner.trim() };
}

function fault({ list, start }: Part, message: string, hint: string): MaprError {
  return invalidAt(list, start, message, hint);
}

/** The places of a character that is outside quoted names. An escaped one counts only if `evenEscaped`. */
function placesOf(char: string, text: string, evenEscaped = false): number[] {
  const tokens = text.matchAll(/`(?:\\.|[^`\\])*`|"(?:\\.|[^"\\])*"|\\{1,2}:|\\.|./gs);
  const isWanted = (token: string): boolean => token === char || (evenEscaped && token.endsWith(`\\${char}`));
  return [...tokens].filter(([token]) => isWanted(token)).map((match) => match.index + match[0].length - 1);
}

function itemsOf(list: string): Part[] {
  const ends = [...placesOf(',', list), list.length];
  return ends.map((end, at) => slice({ list, start: 0, text: list }, (ends[at - 1] ?? -1) + 1, end));
}

function readPath(part: Part): FieldPath {
  try {
    // A shell makes one backslash of the vendor's two; in quotes, both arrive.
    return parseFieldPath(part.text.replace(/\\{1,2}([:,])/g, '$1'));
  } catch (error) {
    if (!(error instanceof MaprError)) throw error;
    throw error.with({ excerpt: { text: part.list, offset: part.start + (error.details.excerpt?.offset ?? 0) } });
  }
}

function isCast({ text }: Part): boolean {
  return /^\$CAST\(/i.test(text);
}

function readCast(part: Part): Omit<IndexedField, 'descending'> {
  const at = part.text.lastIndexOf('@');
  if (at < 0 || !part.text.endsWith(')')) throw fault(part, 'the cast is not whole', "write '$CAST(field@INT)'");
  const type = slice(part, at + 1, part.text.length - 1);
  const name = type.text.toLowerCase();
  const cast = CAST_TYPES.find((known) => known === name || known === SQL_TYPE_NAMES[name]);
  if (cast) return { path: readPath(slice(part, '$CAST('.length, at)), cast };
  const known = CAST_TYPES.map((each) => each.toUpperCase());
  throw fault(type, `cannot cast to ${quote(type.text)}`, didYouMean(type.text, known));
}

/** The last colon, unless it is escaped, starts the direction. */
function splitDirection(item: Part): { field: Part; direction?: Part } {
  const colon = placesOf(':', item.text, true).at(-1);
  if (colon === undefined || item.text[colon - 1] === '\\' || (isCast(item) && item.text.endsWith(')')))
    return { field: item };
  return { field: slice(item, 0, colon), direction: slice(item, colon + 1) };
}

const COLON_HINT = 'write the last colon of a name as \\:';

/** Reads `a,b:desc,$CAST(c@INT):-1`. */
export function parseIndexedFields(list: string): IndexedField[] {
  return itemsOf(list).map((item) => {
    const { field, direction } = splitDirection(item);
    if (direction && !/^(asc|desc|-?1)$/i.test(direction.text))
      throw fault(direction, 'expected asc, desc, 1 or -1 after the colon', COLON_HINT);
    // A shell turns an unquoted $CAST into nothing.
    if (/^\(.*@\w+\)$/.test(field.text)) throw fault(field, '$CAST is missing', "put '$CAST(...)' in single quotes");
    const descending = /^(desc|-1)$/i.test(direction?.text ?? '');
    return { ...(isCast(field) ? readCast(field) : { path: readPath(field) }), descending };
  });
}

export function parseIncludedFields(list: string): FieldPath[] {
  return itemsOf(list).map((item) => {
    if (isCast(item)) throw fault(item, 'an included field cannot be cast', 'cast it among the indexed fields');
    const { direction } = splitDirection(item);
    if (direction) throw fault(direction, 'an included field has no direction', COLON_HINT);
    return readPath(item);
  });
}
