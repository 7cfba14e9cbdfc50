import { type FieldPath, isSamePath, startsWithPath, valueAt } from '../../ojai/field-path.ts';
import { isMap, type Value } from '../../ojai/value.ts';
import type { Input } from './conditions.ts';
import { writeExactJson } from './exact-json.ts';
import { idText } from './ids.ts';
import type { Content, ObjectType } from './model/model.ts';
import { SCALARS } from './scalars.ts';

// How stored values look through the schema, so that an update can tell what a client has only sent back.

type Side = 'stored' | 'given';

function shown(content: Content, value: unknown, side: Side): unknown {
  if (value === undefined || value === null || content.kind === 'back-reference') return null;
  const scalar = content.kind === 'scalar' ? content.scalar : 'ID';
  if (Array.isArray(value) && scalar !== 'JSON')
    return value.length > 0 ? value.map((each) => shown(content, each, side)) : null;
  const stored = value as Value;
  if (content.kind === 'reference' && isMap(stored)) return idText(valueAt(stored, content.key)) ?? null;
  if (content.kind !== 'embedded') return SCALARS[scalar].show(stored) ?? null;
  return content.type.fields.map(({ content: inner, path, inputName }) => {
    const child = side === 'stored' ? valueAt(stored, path) : new Map(Object.entries(value as Input)).get(inputName);
    return shown(inner, child, side);
  });
}

/** The same text for a stored value and for an input that repeats it. */
export function appearanceOf(content: Content, value: unknown, side: Side): string {
  return writeExactJson(shown(content, value, side));
}

/** The path of a stored field that no field of the type shows. */
export function unmappedIn(type: ObjectType, value: Value, at: FieldPath = []): FieldPath | undefined {
  const children = Array.isArray(value) ? value.map((each) => [undefined, each] as const) : isMap(value) ? value : [];
  for (const [key, child] of children) {
    const path = key === undefined ? at : [...at, key];
    if (!type.fields.some((each) => startsWithPath(each.path, path))) return path;
    const content = type.fields.find((each) => isSamePath(each.path, path))?.content;
    if (content && content.kind !== 'embedded') continue;
    const found = content ? unmappedIn(content.type, child) : unmappedIn(type, child, path);
    if (found) return content ? [...path, ...found] : found;
  }
  return undefined;
}
