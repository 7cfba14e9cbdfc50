import { posix } from 'node:path';
import { compareText, escapeControls } from '../../../base/text.ts';
import { formatFieldPath } from '../../../ojai/field-path.ts';
import type { TypeName } from '../../../ojai/value.ts';
import {
  CONNECTIVES,
  lowerFirst,
  namesTakenBy,
  OWN_TYPE_NAMES,
  pluralOf,
  singularOf,
  upperFirst,
} from '../model/names.ts';
import { SCALARS, type ScalarName } from '../scalars.ts';
import type { Seen } from '../seen.ts';
import type { Sample } from './sample.ts';

/** A map with more keys is taken for a dictionary, and stays JSON, as does one that lies deeper. */
const MAX_KEYS = 100;
const DEEPEST_TYPE = 5;
const MAX_COLUMNS = 1000;

/** The first scalar that holds all the types of a field wins. */
const SCALAR_CHOICES: readonly (readonly [ScalarName, readonly TypeName[]])[] = [
  ['String', ['string']],
  ['Boolean', ['boolean']],
  ['Int', ['byte', 'short', 'int']],
  ['Long', ['byte', 'short', 'int', 'long']],
  ['Long', ['interval']],
  ['Float', ['byte', 'short', 'int', 'float', 'double']],
  ['Decimal', ['byte', 'short', 'int', 'long', 'float', 'double', 'decimal']],
  ['Date', ['date', 'timestamp']],
  ['Time', ['time']],
  ['Binary', ['binary']],
];

/** A type that is being written. */
class Draft {
  readonly lines: string[] = [];
  private readonly fieldNames = new Set<string>(CONNECTIVES);

  constructor(
    readonly name: string,
    readonly table?: { readonly path: string; readonly plural: string },
  ) {
    if (!table) return;
    this.lines.push('id: String!');
    this.fieldNames.add('id').add('_id');
  }

  claim(wanted: string): string {
    let name = wanted;
    for (let number = 2; this.fieldNames.has(name); number++) name = `${wanted}${number}`;
    this.fieldNames.add(name);
    return name;
  }

  text(): string {
    const { name, table } = this;
    const plural = table && table.plural !== pluralOf(name) ? `, plural: ${literal(table.plural)}` : '';
    const directive = table ? ` @table(path: ${literal(table.path)}${plural})` : '';
    return `type ${name}${directive} {\n${this.lines.map((line) => `  ${line}\n`).join('')}}\n`;
  }
}

function literal(text: string): string {
  return escapeControls(JSON.stringify(text));
}

function wordsOf(text: string): string[] {
  return (
    text
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .match(/[A-Za-z0-9]+/g) ?? []
  );
}

function typeNameFor(text: string, fallback: string): string {
  const name = wordsOf(text).map(upperFirst).join('');
  return /^[A-Z]/.test(name) ? name : fallback + name;
}

function ownNameOf(path: string): string {
  return typeNameFor(posix.basename(path), 'Table');
}

function isPlainName(text: string): boolean {
  return /^_?[A-Za-z]\w*$/.test(text);
}

function fieldNameFor(key: string): string {
  return isPlainName(key) ? key : lowerFirst(typeNameFor(key, 'Field'));
}

function fieldDirective(name: string, key: string, storedAs?: TypeName): string {
  const args = [
    ...(name === key ? [] : [`name: ${literal(formatFieldPath([key]))}`]),
    ...(storedAs ? [`type: ${storedAs.toUpperCase()}`] : []),
  ];
  return args.length > 0 ? ` @field(${args.join(', ')})` : '';
}

class SdlWriter {
  readonly drafts: Draft[] = [];
  private readonly taken = new Set(OWN_TYPE_NAMES);
  /** The paths of the tables that would like each type name. */
  private readonly namesakes = new Map<string, string[]>();
  private readonly tables: readonly (readonly [Draft, Seen])[];

  constructor(samples: readonly Sample[]) {
    for (const { path } of samples) {
      const name = singularOf(ownNameOf(path));
      this.namesakes.set(name, [...(this.namesakes.get(name) ?? []), path]);
    }
    // Tables choose their names before the maps in them do.
    this.tables = samples.map(({ path, seen }) => [this.draftTable(path), seen]);
    for (const [draft, seen] of this.tables) this.addFields(draft, seen, 0);
    for (const [draft, seen] of this.tables)
      for (const [key, field] of seen.fields) this.addRelation(draft, key, field);
  }

  /** Takes the first of the names that is free, or else the last with a number. */
  private claim(choices: readonly string[], namesOf: (choice: string) => string[]): string {
    for (let attempt = 0; ; attempt++) {
      const choice = choices[attempt] ?? `${choices.at(-1)}${attempt - choices.length + 2}`;
      const names = namesOf(choice);
      if (names.some((name) => this.taken.has(name)) || new Set(names).size < names.length) continue;
      for (const name of names) this.taken.add(name);
      return choice;
    }
  }

  private draftTable(path: string): Draft {
    const own = ownNameOf(path);
    const pluralFor = (name: string): string => (singularOf(name) === name ? pluralOf(name) : name);
    const rivals = this.namesakes.get(singularOf(own))?.filter((other) => other !== path) ?? [];
    const folders = posix.dirname(path).split('/').slice(1);
    const nameWith = (each: string, count: number): string =>
      typeNameFor(posix.dirname(each).split('/').slice(-count).join(' '), 'Table');
    // No table gets a name that another could have, or a new table could take over the mutations of an old one.
    const telling = folders
      .map((_, at) => at + 1)
      .filter((count) => rivals.every((other) => nameWith(other, count) !== nameWith(path, count)));
    const choices = [...(rivals.length === 0 ? [own] : []), nameWith(path, telling[0] ?? folders.length) + own];
    const chosen = this.claim(choices, (name) => namesTakenBy(singularOf(name), pluralFor(name)));
    return new Draft(singularOf(chosen), { path, plural: pluralFor(chosen) });
  }

  private addFields(draft: Draft, { fields }: Seen, depth: number): void {
    this.drafts.push(draft);
    const kept = [...fields].filter(([key]) => !(draft.table && key === '_id')).slice(0, MAX_COLUMNS);
    // A key that is a name already has the first claim to it.
    kept.sort(([a], [b]) => Number(isPlainName(b)) - Number(isPlainName(a)) || compareText(a, b));
    for (const [key, seen] of kept) {
      const name = draft.claim(fieldNameFor(key));
      const { type, storedAs } = this.typeOf(seen, draft.name + typeNameFor(name, ''), depth);
      draft.lines.push(`${name}: ${type}${fieldDirective(name, key, storedAs)}`);
    }
  }

  private typeOf(seen: Seen, name: string, depth: number): { type: string; storedAs?: TypeName | undefined } {
    const types = [...seen.types];
    const only = seen.onlyType;
    if (types.length === 0 || depth >= DEEPEST_TYPE) return { type: 'JSON' };
    if (only === 'array' && seen.elements) {
      const element = this.typeOf(seen.elements, singularOf(name), depth + Number(seen.elements.types.has('array')));
      return { ...element, type: `[${element.type}]` };
    }
    if (only === 'map' && seen.fields.size > 0 && seen.fields.size <= MAX_KEYS && depth + 1 < DEEPEST_TYPE) {
      const draft = new Draft(this.claim([name], namesTakenBy));
      this.addFields(draft, seen, depth + 1);
      return { type: draft.name };
    }
    const [scalar] = SCALAR_CHOICES.find(([, held]) => types.every((type) => held.includes(type))) ?? ['JSON'];
    return { type: scalar, storedAs: scalar !== 'JSON' && only !== SCALARS[scalar].storedAs[0] ? only : undefined };
  }

  /** `artist_id` and `artistIds` are taken to refer to the table of artists; of several, to that in the same directory. */
  private addRelation(draft: Draft, key: string, seen: Seen): void {
    const stem = /^([A-Za-z]\w*?)(?:_ids?|Ids?|_?IDs?)$/.exec(key)?.[1];
    const paths = this.namesakes.get(typeNameFor(stem ?? '', '')) ?? [];
    const folder = posix.dirname(draft.table?.path ?? '');
    const path = paths.length === 1 ? paths[0] : paths.find((each) => posix.dirname(each) === folder);
    const [target] = (path && this.tables.find(([{ table }]) => table?.path === path)) || [];
    const isList = seen.types.size === 1 && seen.elements !== undefined;
    const types = [...((isList ? seen.elements : seen)?.types ?? [])];
    const holdsIds = types.length > 0 && types.every((type) => ['string', 'double', 'long', 'int'].includes(type));
    if (!stem || !target || !holdsIds || target === draft) return;
    const name = draft.claim(isList ? pluralOf(stem) : stem);
    draft.lines.push(`${name}: ${isList ? `[${target.name}!]` : target.name}${fieldDirective(name, key)}`);
    const back = target.claim(lowerFirst(draft.table?.plural ?? ''));
    target.lines.push(`${back}: [${draft.name}!]! @backReference(field: ${literal(name)})`);
  }
}

/** SDL that serves these tables. It is empty if there is none. */
export function writeSdl(samples: readonly Sample[]): string {
  return new SdlWriter(samples).drafts.map((draft) => draft.text()).join('\n');
}
