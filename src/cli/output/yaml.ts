import type { Row } from '../../../commands/core/output.ts';
import { lazyModule } from '../../base/lazy.ts';

const yaml = lazyModule<typeof import('yaml')>('yaml');

// Version 1.1 quotes more, so that older readers too take "no" and "2021-03-09" for strings.
const STYLE = { version: '1.1', lineWidth: 0, aliasDuplicateObjects: false } as const;

export function rowAsYaml(row: Row): string {
  return yaml().stringify(row, STYLE).trimEnd();
}

/** JSON is YAML, and reading it as such keeps long integers and the order of keys. */
export function jsonAsYaml(json: string): string {
  const value: unknown = yaml().parse(json, { schema: 'json', intAsBigInt: true, mapAsMap: true, uniqueKeys: false });
  return `---\n${yaml().stringify(value, STYLE).trimEnd()}`;
}
