import type { Row } from '../../../commands/core/output.ts';
import { lazyModule } from '../../base/lazy.ts';
import { encodeTagged, TAGS } from '../../ojai/tags.ts';
import { isMap, isTagged, type Value } from '../../ojai/value.ts';

const yaml = lazyModule<typeof import('yaml')>('yaml');

// Readers of YAML 1.1 would take a bare NO for false and a bare 2021-03-09 for a date.
const STYLE = { compat: 'yaml-1.1', lineWidth: 0, aliasDuplicateObjects: false } as const;

export function rowAsYaml(row: Row): string {
  return yaml().stringify(row, STYLE).trimEnd();
}

function forYaml(value: Value, withTags: boolean): unknown {
  if (Array.isArray(value)) return value.map((element) => forYaml(element, withTags));
  if (isMap(value)) return new Map(Array.from(value, ([key, child]) => [key, forYaml(child, withTags)]));
  if (!isTagged(value)) return value;
  const content: unknown = typeof value.value === 'bigint' ? value.value : JSON.parse(encodeTagged(value, true));
  return withTags ? { [TAGS[value.type]]: content } : content;
}

export function documentAsYaml(document: Value, withTags: boolean): string {
  return `---\n${yaml().stringify(forYaml(document, withTags), STYLE).replace(/\n$/, '')}`;
}
