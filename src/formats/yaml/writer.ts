// Writes command results and OJAI documents as YAML.
import { formatDouble } from '../../ojai/numbers.ts';
import { encodeTagged, TAGS } from '../../ojai/tags.ts';
import { isMap, isTagged, type Value } from '../../ojai/value.ts';
import { yaml } from './library.ts';

// Readers of YAML 1.1 would take a bare NO for false and a bare 2021-03-09 for a date.
const STYLE = { compat: 'yaml-1.1', lineWidth: 0, aliasDuplicateObjects: false } as const;

export function asYaml(value: unknown): string {
  return yaml().stringify(value, STYLE);
}

/** JavaScript would end a long whole number in zeros that it does not have. */
function longDouble(value: number): unknown {
  const digits = formatDouble(value);
  return digits.includes('e') ? Object.assign(new (yaml().Scalar)(value), { format: 'EXP' }) : BigInt(digits);
}

function forYaml(value: Value, withTags: boolean): unknown {
  if (Array.isArray(value)) return value.map((element) => forYaml(element, withTags));
  if (isMap(value)) return new Map(Array.from(value, ([key, child]) => [key, forYaml(child, withTags)]));
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) return longDouble(value);
  if (!isTagged(value)) return value;
  const content: unknown = typeof value.value === 'bigint' ? value.value : JSON.parse(encodeTagged(value, true));
  return withTags ? { [TAGS[value.type]]: content } : content;
}

/** One YAML document, without its last line end. */
export function documentAsYaml(document: Value, withTags: boolean): string {
  return `---\n${asYaml(forYaml(document, withTags)).replace(/\n$/, '')}`;
}

/** Formats a document as one item of a YAML list. */
export function itemAsYaml(document: Value, withTags: boolean): string {
  return asYaml([forYaml(document, withTags)]).replace(/\n$/, '');
}
