// Parses a manifest into entries.
import { within } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { type Rule, readRules } from '../../storage/schedules/rules.ts';
import type { ByteSource } from '../transfer/sources.ts';
import { withImplied } from './implied.ts';
import { bareEntry, type Entry, errorAt, type Manifest, tableTypeOf } from './manifest.ts';
import { type Part, readYaml } from './part.ts';
import { readData } from './read-data.ts';
import { readSettings, refuseUnknown } from './read-settings.ts';
import type { Kind, Schema, Section } from './schema.ts';

function rulesOf(part: Part): Rule[] {
  const hint = 'write each rule as "- {frequency: daily, time: 2, retain: 7d}"';
  const rules = part.items(hint).map((item) => {
    const rule = Object.fromEntries([...item.fields(hint)].map(([key, { value }]) => [key, value.text()]));
    within(item.place, () => readRules([rule]));
    return rule;
  });
  return within(part.place, () => readRules(rules));
}

interface ReadOptions {
  readonly schema: Schema;
  /** Where the paths of data files start from. */
  readonly folder: string;
  readonly prunes: boolean;
}

const CUT_SHORT = 'if the file is whole and --prune is to remove them all, write an empty list as []';

function readEntry(kind: Kind, part: Part, options: ReadOptions): Entry {
  const { noun, key, params, lists = {}, extra, refused = {} } = kind;
  const { place } = part;
  const hint = `start each ${noun} with "- ${key}: ..."`;
  // One that needs nothing but its name may be just that.
  const fields = part.shape === 'text' ? new Map([[key, { keyPlace: place, value: part }]]) : part.fields(hint);
  const alias = fields.get('name');
  if (alias && !fields.has(key) && params[key]?.type.refersTo !== 'path') fields.set(key, alias).delete('name');
  for (const [name, instead] of Object.entries(refused)) {
    const field = fields.get(name);
    if (field) throw errorAt({ place: field.keyPlace }, `a file cannot set ${name}`, instead);
  }
  refuseUnknown(fields, [...Object.keys({ ...params, ...lists }), ...(extra ? [extra] : [])], `the ${noun}`);
  const all = readSettings(fields, params);
  const required = [
    key,
    ...Object.keys(params).filter((name) => params[name]?.required),
    ...(extra === 'rules' ? [extra] : []),
  ];
  const missing = required.find((name) => !fields.has(name));
  if (missing) throw part.fault(`the ${noun} has no ${missing}`, missing === key ? hint : `add "${missing}: ..."`);
  const inner = Object.entries(lists).map(([name, each]) => [name, readList(each, fields.get(name)?.value, options)]);
  const entry: Entry = {
    ...bareEntry(noun, String(all.find((setting) => setting.key === key)?.value), place),
    settings: all.filter((setting) => setting.key !== key),
    lists: Object.fromEntries(inner),
  };
  const more = extra && fields.get(extra)?.value;
  if (!more) return entry;
  if (extra === 'rules') return { ...entry, rules: rulesOf(more) };
  return {
    ...entry,
    data: readData(more, noun === 'topic' ? noun : tableTypeOf(entry), options.folder, options.schema),
  };
}

function refuseRepeats(entries: readonly Entry[]): void {
  const seen = new Map<string, Entry>();
  for (const entry of entries) {
    const first = seen.get(entry.id);
    if (first)
      throw errorAt(
        entry,
        `${quote(entry.id)} is declared twice`,
        `keep this ${entry.noun} or the ${first.noun} at ${first.place}`,
      );
    seen.set(entry.id, entry);
  }
}

function readList(kind: Kind, part: Part | undefined, options: ReadOptions): Entry[] {
  if (options.prunes && part?.shape === 'nothing') throw part.fault('this list has no items', CUT_SHORT);
  const items = part?.items(`start each ${kind.noun} with "- ${kind.key}: ..."`) ?? [];
  const entries = items.map((item) => readEntry(kind, item, options));
  refuseRepeats(entries);
  return entries;
}

/** Reads a manifest, and checks all that can be checked without a cluster. */
export async function readManifest(source: ByteSource, options: ReadOptions): Promise<Manifest> {
  const { schema, prunes } = options;
  const top = await readYaml(source);
  const hint = 'start with a section, such as "volumes:"; "maprlite describe" prints such a file';
  if (top.shape === 'nothing') throw top.fault('the file is empty', hint);
  // As in Compose files, x- keys are a place to keep anchors.
  const fields = new Map([...top.fields(hint)].filter(([name]) => !name.startsWith('x-')));
  refuseUnknown(fields, ['clusters', ...Object.keys(schema.sections)], 'the file');
  if (prunes && fields.size === 0 && top.fields(hint).size > 0) throw top.fault('the file has no section', CUT_SHORT);
  const section = (name: Section): Entry[] => readList(schema.sections[name], fields.get(name)?.value, options);
  const clusters = fields.get('clusters')?.value.items('write it as [dr.example.com]') ?? [];
  const manifest = withImplied({
    clusters: clusters.map((item) => bareEntry('cluster', item.text(), item.place)),
    roles: section('roles'),
    policies: section('policies'),
    schedules: section('schedules'),
    volumes: section('volumes'),
    directories: section('directories'),
    tables: section('tables'),
    streams: section('streams'),
  });
  refuseRepeats([...manifest.directories, ...manifest.tables, ...manifest.streams]);
  return manifest;
}
