import { MaprError } from '../../base/errors.ts';
import { parseId } from '../../ojai/document.ts';
import { writeJson } from '../../ojai/json-writer.ts';
import { exactNumber, exactOf, isNumeric } from '../../ojai/numbers.ts';
import { bytesOf, type Value } from '../../ojai/value.ts';

const WHOLE = /^(0|-?[1-9]\d{0,18})$/;

/** An id as GraphQL shows it. A whole number counts too, since a column of CSV that holds ids is imported as numbers. */
export function idText(value: Value | undefined): string | undefined {
  if (typeof value === 'string') return value;
  if (value !== undefined && bytesOf(value)) return writeJson(value);
  const digits = isNumeric(value) ? exactOf(value).toFixed() : '';
  return WHOLE.test(digits) ? digits : undefined;
}

export function idAsNumber(id: string): Value | undefined {
  return WHOLE.test(id) ? exactNumber(id) : undefined;
}

/** For a search. Text that only starts like a BINARY id is a string. */
export function idValue(id: string): Value {
  try {
    return parseId(id);
  } catch (error) {
    if (error instanceof MaprError) return id;
    throw error;
  }
}

/** The values by which a field may refer to an id. */
export function idForms(id: string): Value[] {
  const number = idAsNumber(id);
  return number === undefined ? [idValue(id)] : [id, number];
}
