import type { Completions } from '../../../core/language.ts';
import { CONDITION_OPERATORS } from '../../../ojai/condition-reader.ts';
import { formatFieldPath } from '../../../ojai/field-path.ts';
import { MUTATION_OPERATORS } from '../../../ojai/mutation.ts';
import { QUERY_KEYS } from '../../../ojai/query.ts';
import { TAGS } from '../../../ojai/tags.ts';
import { TYPE_NAMES } from '../../../ojai/value.ts';

export type JsonKind = 'document' | 'condition' | 'mutation' | 'query';

/** Where unfinished JSON stops. */
interface Cursor {
  /** The keys that lead there, outermost first. */
  readonly keys: readonly string[];
  readonly wantsKey: boolean;
  /** Where the open string's content starts, if one is open. */
  readonly stringStart: number | undefined;
}

const TAG_NAMES = Object.values(TAGS);

function cursorIn(json: string): Cursor {
  const frames: { isMap: boolean; key?: string | undefined }[] = [];
  let lastString = '';
  let stringStart: number | undefined;
  for (let at = 0; at < json.length; at++) {
    const char = json.charAt(at);
    const frame = frames.at(-1);
    if (stringStart !== undefined) {
      if (char === '\\') at++;
      else if (char === '"') [lastString, stringStart] = [json.slice(stringStart, at), undefined];
    } else if (char === '"') stringStart = at + 1;
    else if (char === '{' || char === '[') frames.push({ isMap: char === '{' });
    else if (char === '}' || char === ']') frames.pop();
    else if (frame?.isMap && (char === ':' || char === ',')) frame.key = char === ':' ? lastString : undefined;
  }
  const innermost = frames.at(-1);
  return {
    keys: frames.flatMap(({ key }) => key ?? []),
    wantsKey: innermost?.isMap === true && innermost.key === undefined,
    stringStart,
  };
}

function below(fields: readonly string[], prefix: string): string[] {
  return fields.filter((field) => field.startsWith(prefix)).map((field) => field.slice(prefix.length));
}

function inCondition(
  [operator, ...deeper]: readonly string[],
  wantsKey: boolean,
  fields: () => readonly string[],
): readonly string[] {
  if (operator === undefined) return wantsKey ? CONDITION_OPERATORS : [];
  if (operator === '$and' || operator === '$or') return inCondition(deeper, wantsKey, fields);
  const [field, ...inside] = deeper;
  if (operator.endsWith('exists')) return wantsKey ? [] : fields();
  if (field === undefined)
    return wantsKey ? fields().filter((name) => operator !== '$elementAnd' || name.endsWith('[]')) : [];
  if (operator === '$elementAnd') return inCondition(inside, wantsKey, () => below(fields(), `${field}.`));
  if (!wantsKey) return operator.endsWith('typeof') ? TYPE_NAMES : [];
  return operator === '$sizeof' ? ['$eq', '$ne', '$lt', '$le', '$gt', '$ge'] : TAG_NAMES;
}

function wordsFor(kind: JsonKind, { keys, wantsKey }: Cursor, fields: () => readonly string[]): readonly string[] {
  const [first, ...deeper] = keys;
  const singleFields = (): string[] => fields().filter((name) => !name.includes('[]'));
  switch (kind) {
    case 'condition':
      return inCondition(keys, wantsKey, fields);
    case 'mutation':
      if (first === undefined) return wantsKey ? MUTATION_OPERATORS : [];
      if (deeper.length > 0) return wantsKey ? TAG_NAMES : [];
      return wantsKey === (first === '$delete') ? [] : singleFields().filter((name) => name !== '_id');
    case 'query':
      if (first === undefined) return wantsKey ? QUERY_KEYS : [];
      if (first === '$where') return inCondition(deeper, wantsKey, fields);
      if (first === '$orderby') return deeper.length > 0 ? ['asc', 'desc'] : singleFields();
      return first === '$select' ? fields() : [];
    case 'document': {
      if (!wantsKey) return [];
      const paths = fields().map((name) => name.replaceAll('[]', ''));
      const names = below(paths, keys.length > 0 ? `${formatFieldPath(keys)}.` : '').filter(
        (name) => !/[.`]/.test(name),
      );
      return [...new Set(names), ...(keys.length > 0 ? TAG_NAMES : [])];
    }
  }
}

/** Offers operators, tags and the table's fields, by where in the JSON the cursor is. */
export function completeJson(kind: JsonKind, json: string, fields: () => readonly string[]): Completions {
  if (json.trim() === '') return { start: json.length, candidates: [{ label: '{', text: '{"', suffix: '' }] };
  const cursor = cursorIn(json);
  const { stringStart, wantsKey } = cursor;
  if (stringStart === undefined && !/[{[,:]\s*$/.test(json.slice(-100))) return { start: json.length, candidates: [] };
  const opening = stringStart === undefined ? '"' : '';
  const candidates = wordsFor(kind, cursor, fields).map((word) => ({
    label: word,
    text: opening + JSON.stringify(word).slice(1, -1),
    suffix: wantsKey ? '":' : '"',
  }));
  return { start: stringStart ?? json.length, candidates };
}
