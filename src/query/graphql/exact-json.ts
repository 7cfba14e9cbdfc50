import { parseJson } from '../../ojai/json-reader.ts';
import { writeJson } from '../../ojai/json-writer.ts';
import { exactNumber } from '../../ojai/numbers.ts';
import { isMap, isTagged, type Value } from '../../ojai/value.ts';
import { LIMITS } from './limits.ts';

/** JSON text that passes through GraphQL as it is, since JavaScript would round its numbers. */
export class ExactJson {
  constructor(readonly text: string) {}

  /** GraphQL's messages show a value by this. */
  toJSON(): string {
    return this.text;
  }
}

export function writeExactJson(data: unknown): string {
  if (typeof data !== 'object' || data === null) return JSON.stringify(data ?? null);
  if (data instanceof ExactJson) return data.text;
  if (Array.isArray(data)) return `[${data.map(writeExactJson).join(',')}]`;
  const members = Object.entries(data).filter(([, value]) => value !== undefined);
  return `{${members.map(([key, value]) => `${JSON.stringify(key)}:${writeExactJson(value)}`).join(',')}}`;
}

function plain(value: Value): unknown {
  if (Array.isArray(value)) return value.map(plain);
  // With a prototype, each object would seem to give a field that is named constructor.
  if (isMap(value))
    return Object.setPrototypeOf(Object.fromEntries(Array.from(value, ([key, child]) => [key, plain(child)])), null);
  return isTagged(value) ? new ExactJson(writeJson(value, { withTags: false, pretty: false })) : value;
}

/** As `JSON.parse`, but a whole number keeps all its digits, and the nesting is limited. */
export function parseExactJson(text: string): unknown {
  return plain(parseJson(text, { ignoresTags: true, onInexact: exactNumber, maxNesting: LIMITS.nesting }));
}
