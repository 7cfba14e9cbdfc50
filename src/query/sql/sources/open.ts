// Resolves a name in a FROM clause to its source, and chooses the reader for it.
import { Table } from '../../../datasets/table/table.ts';
import { notValid, sqlError, unsupported } from '../errors.ts';
import { excel } from '../readers/excel.ts';
import { httpd } from '../readers/httpd.ts';
import { json } from '../readers/json.ts';
import { logRegex, ltsv } from '../readers/log-lines.ts';
import { syslog } from '../readers/syslog.ts';
import { DELIMITERS, text } from '../readers/text.ts';
import { xml } from '../readers/xml.ts';
import type { Parameter } from '../syntax/tree.ts';
import type { Place } from '../workspaces.ts';
import { binaryTableSource } from './binary-table.ts';
import { extensionOf, fileSource, type Selection } from './files.ts';
import { jsonTableSource } from './json-table.ts';
import { parquetSource } from './parquet.ts';
import { type Part, partsAt } from './parts.ts';
import { providedSchema } from './provided-schema.ts';
import type { Environment, Source } from './source.ts';
import { streamSource } from './stream.ts';

type Opener = (environment: Environment, selection: Selection) => Source;

const FILE_TYPES: Readonly<Record<string, Opener>> = {
  text: fileSource(text),
  json: fileSource(json),
  parquet: parquetSource,
  excel: fileSource(excel),
  xml: fileSource(xml),
  ltsv: fileSource(ltsv),
  logregex: fileSource(logRegex),
  syslog: fileSource(syslog),
  httpd: fileSource(httpd),
};

/** Drill's other formats, with their extensions. */
const REFUSED_TYPES: Readonly<Record<string, string>> = {
  avro: 'avro',
  delta: '',
  hdf5: 'h5',
  iceberg: '',
  image: 'jpg jpeg png gif bmp tif tiff webp',
  msaccess: 'mdb accdb',
  pcap: 'pcap',
  pcapng: 'pcapng',
  pdf: 'pdf',
  sas: 'sas7bdat',
  sequencefile: 'seq',
  shp: 'shp',
  spss: 'sav',
};

const TYPE_NAMES = [...Object.keys(FILE_TYPES), 'maprdb', 'streams'];

function typeByExtension(extension: string): string | undefined {
  if (Object.hasOwn(DELIMITERS, extension)) return 'text';
  if (/^(json|parquet|xml|ltsv|syslog|httpd)$/.test(extension)) return extension;
  if (/^(jsonl|ndjson)$/.test(extension)) return 'json';
  if (extension === 'xlsx') return 'excel';
  return Object.keys(REFUSED_TYPES).find((type) => extension && REFUSED_TYPES[type]?.split(' ').includes(extension));
}

function requireKnown(type: string, { span }: Pick<Place, 'span'>): string {
  if (TYPE_NAMES.includes(type)) return type;
  const expected = `[${TYPE_NAMES.join(', ')}]`;
  if (Object.hasOwn(REFUSED_TYPES, type))
    throw unsupported(`the format ${type} is not supported`, `convert the data to one of ${expected}`, span);
  throw sqlError('PARSE', `unknown type ${type}, expected one of ${expected}`, 'correct the type', span);
}

/** What decides how a part is read: a file's extension, or the kind of anything else. */
function kindOf({ cluster }: Environment, { node }: Part): string {
  if (node.inode.kind === 'file') return `.${extensionOf(node.path)}`;
  return node.inode.kind === 'table'
    ? `${new Table(node, cluster.caller).read().definition.type} table`
    : node.inode.kind;
}

const OTHER_KINDS: Readonly<Record<string, readonly [type: string, open: Opener]>> = {
  'json table': ['maprdb', jsonTableSource],
  'binary table': ['maprdb', binaryTableSource],
  stream: ['streams', streamSource],
};

/** As elsewhere, `/stream:topic` is one topic, unless something has that very name. */
function partsAndTopic(
  { cluster: { namespace } }: Environment,
  path: string,
): { parts: Part[] | undefined; topic?: string } {
  const parts = partsAt(namespace, path);
  const [, streamPath, topic] = /^(.+):([^/:]+)$/s.exec(path) ?? [];
  if (parts || !streamPath || !topic) return { parts };
  const streams = partsAt(namespace, streamPath);
  return { parts: streams?.[0]?.node.inode.kind === 'stream' ? streams : undefined, topic };
}

/** What a name stands for, with the parameters of its table function if it has one. */
export function openSource(environment: Environment, place: Place, given: readonly Parameter[] | undefined): Source {
  const { path, span } = place;
  const repeated = given?.find(({ name }, at) => given.findIndex((each) => each.name === name) < at);
  if (repeated) throw notValid(`${repeated.name} is given twice`, 'give it once', repeated.span);
  const [typed, schemaParameter] = ['type', 'schema'].map((name) => given?.find((each) => each.name === name));
  const parameters = given?.filter((each) => each !== typed && each !== schemaParameter) ?? [];
  if (given && !typed && (parameters.length > 0 || !schemaParameter))
    throw sqlError('PARSE', 'type param must be present but was missing', "add one, as in type => 'text'", span);
  const givenType = typed && requireKnown(typed.value.text.toLowerCase(), typed);

  const { parts, topic } = partsAndTopic(environment, path);
  if (!parts) {
    const within = place.workspace.name.replace('.default', '');
    const message = given
      ? `Unable to find table [${place.name}]`
      : `Object '${place.name}' not found within '${within}'`;
    throw notValid(
      message,
      `there is no ${path} in the cluster; "hadoop fs -put" copies a file from this machine`,
      span,
    );
  }
  const schema = providedSchema(environment, path, schemaParameter);
  const kinds = parts.map((part) => kindOf(environment, part));
  const [kind = '.json'] = kinds;
  const isFile = (each: string): boolean => each.startsWith('.');
  const odd = kinds.findIndex((each) => each !== kind && !(givenType && isFile(each) && isFile(kind)));
  if (odd >= 0) {
    const message = `${parts[0]?.node.path} and ${parts[odd]?.node.path} are of different formats`;
    throw notValid(message, 'choose those of one format with a pattern, as in `dir/*.csv`', span);
  }
  const [ownType, openOther] = OTHER_KINDS[kind] ?? [];
  const usualType = schema?.properties['drill.logRegex.regex'] ? 'logregex' : typeByExtension(kind.slice(1));
  const type = givenType ?? ownType ?? (usualType && requireKnown(usualType, place));
  if (!type)
    throw notValid(
      `the extension of ${parts[0]?.node.path} names no format`,
      "write TABLE(dfs.`...`(type => 'text'))",
      span,
    );
  const open = isFile(kind) ? FILE_TYPES[type] : type === ownType && openOther;
  if (!open)
    throw notValid(
      `${path} is a ${isFile(kind) ? 'file' : kind}, which the type ${type} cannot read`,
      'correct the type',
      span,
    );
  for (const { node } of parts) environment.opened.push(node);
  return open(environment, { path, type, parts, parameters, schema, topic });
}
