// Parses the keys of a manifest's entry, each by the type of its flag.
import { within } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { quote } from '../../base/text.ts';
import { errorAt, FROM_ROOT, type Setting } from './manifest.ts';
import type { Field, Part } from './part.ts';
import type { Param, Params } from './schema.ts';

const MOST_KEYS_LISTED = 16;
const YAML_BOOLEANS = new Map(Object.entries({ yes: 'true', on: 'true', no: 'false', off: 'false' }));

export function refuseUnknown(fields: ReadonlyMap<string, Field>, known: readonly string[], owner: string): void {
  for (const [name, { keyPlace: place }] of fields) {
    if (known.includes(name)) continue;
    const fallback = known.length > MOST_KEYS_LISTED ? 'docs/cluster-as-code.md says which keys there are' : undefined;
    const alike = name === 'type' ? known.find((key) => key === 'tabletype') : undefined;
    throw errorAt({ place }, `unknown key ${quote(name)} in ${owner}`, didYouMean(alike ?? name, known, fallback));
  }
}

/** A flag that takes several values may be given them as a list. */
function textOf(part: Part, { type, many }: Param): string {
  const takesSeveral = many || type.isList;
  if (part.shape !== 'list' || !takesSeveral) return part.text();
  return part
    .items('')
    .map((item) => item.text())
    .join(many ? ' ' : ',');
}

/** The fields that are flags, each checked by its flag's own type. */
export function readSettings(fields: ReadonlyMap<string, Field>, params: Params): Setting[] {
  return [...fields].flatMap(([key, { value: part }]) => {
    const declared = params[key];
    if (!declared) return [];
    const { place } = part;
    const rival = declared.conflicts?.find((other) => fields.has(other));
    if (rival) throw part.fault(`${key} cannot be used with ${rival}`, 'keep one of them');
    const { type } = declared;
    const written = textOf(part, declared);
    const typed = (type.isBoolean && YAML_BOOLEANS.get(written.toLowerCase())) || written;
    const value = within(`${place}: ${key}`, () => type.parse(typed, FROM_ROOT));
    // A real cluster may not take JSON for json, or True for true.
    const isKeyword = Array.isArray(type.completes) && type.completes.includes(String(value));
    return { key, text: isKeyword ? String(value) : typed, type, place, value };
  });
}
