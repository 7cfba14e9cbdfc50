import { escapeRegExp } from '../../../base/text.ts';
import type { Value, ValueMap } from '../../../ojai/value.ts';
import { notValid } from '../errors.ts';
import { settingsOf } from '../sources/parameters.ts';
import type { SchemaColumn } from '../syntax/schema.ts';
import type { FileFormat } from './format.ts';
import { lineMatcher, logReader } from './log-lines.ts';

const PARAMETERS = {
  logFormat: 'text',
  timestampFormat: 'text',
  maxErrors: 'whole',
  flattenWildcards: 'boolean',
} as const;

const COMMON = '%h %l %u %t "%r" %>s %b';
const NAMED_FORMATS: Readonly<Record<string, string>> = {
  common: COMMON,
  combined: `${COMMON} "%{Referer}i" "%{User-Agent}i"`,
};

const WORD = '(\\S*)';
const NUMBER = '(\\d+|-)';
const ANY_TEXT = '((?:[^"\\\\]|\\\\.)*?)';

type Directive = readonly [pattern: string, column: string];

const DIRECTIVES: Readonly<Record<string, Directive>> = {
  a: [WORD, 'connection_client_ip'],
  A: [WORD, 'connection_server_ip'],
  b: [NUMBER, 'response_body_bytesclf'],
  B: [NUMBER, 'response_body_bytes'],
  D: [NUMBER, 'response_server_processing_time'],
  f: [WORD, 'server_filename'],
  h: [WORD, 'connection_client_host'],
  H: [WORD, 'request_protocol'],
  I: [NUMBER, 'request_bytes'],
  k: [NUMBER, 'connection_keepalivecount'],
  l: [WORD, 'connection_client_logname'],
  m: [WORD, 'request_method'],
  O: [NUMBER, 'response_bytes'],
  p: [NUMBER, 'request_server_port_canonical'],
  P: [NUMBER, 'connection_server_child_processid'],
  q: ['(\\?\\S*|)', 'request_querystring'],
  r: [ANY_TEXT, 'request_firstline'],
  s: ['(\\d{3}|-)', 'request_status'],
  t: ['\\[([^\\]]*)\\]', 'request_receive_time'],
  T: [NUMBER, 'response_server_processing_time_seconds'],
  u: [ANY_TEXT, 'connection_client_user'],
  U: ['([^\\s?]*)', 'request_urlpath'],
  v: [WORD, 'connection_server_name_canonical'],
  V: [WORD, 'connection_server_name'],
  X: [WORD, 'response_connection_status'],
};

/** The maps that hold what `%{Name}i` and its kin log. */
const MAPS: Readonly<Record<string, string>> = {
  i: 'request_header',
  o: 'response_header',
  C: 'request_cookies',
  e: 'server_environment',
  n: 'server_module_note',
};
const HEADERS: Readonly<Record<string, string>> = { referer: 'request_referer', 'user-agent': 'request_user-agent' };

function directiveOf(written: string, name: string | undefined, letter: string): Directive {
  const header = letter === 'i' && HEADERS[name?.toLowerCase() ?? ''];
  const named: Directive | undefined = MAPS[letter]
    ? [ANY_TEXT, header || `${MAPS[letter]}.${name?.toLowerCase()}`]
    : undefined;
  const directive = name === undefined ? DIRECTIVES[letter] : named;
  if (directive) return directive;
  throw notValid(`the logFormat directive ${written} is not supported`, "read such a log with type => 'logRegex'");
}

function compile(format: string): { directives: Directive[]; groupsOf(line: string): (string | null)[] | undefined } {
  const directives: Directive[] = [];
  const pattern = format.replace(/%[!\d,<>]*(?:\{([^}]*)\})?([a-zA-Z])|%%|./g, (written, name, letter) => {
    if (!letter) return escapeRegExp(written.slice(0, 1));
    directives.push(directiveOf(written, name, letter));
    return directives.at(-1)?.[0] ?? '';
  });
  return { directives, groupsOf: lineMatcher(`${pattern}\\s*`).groupsOf };
}

class Entry {
  readonly record: ValueMap = new Map();

  constructor(private readonly flattens: boolean) {}

  add([pattern, column]: Directive, written: string | null): void {
    const text = written === '-' || !written ? null : written.replace(/\\(["\\])/g, '$1');
    const value: Value =
      text !== null && pattern === NUMBER ? { type: 'long', value: BigInt(text.slice(0, 18)) } : text;
    const [map = '', ...name] = column.split('.');
    if (name.length > 0) this.addToMap(map, name.join('.'), value);
    else this.record.set(column, value);
    if (column === 'request_status') this.record.set('request_status_last', value);
    if (column === 'response_body_bytesclf')
      this.record.set('response_body_bytes', value ?? { type: 'long', value: 0n });
    if (column === 'request_referer') this.addAddress(column, text);
    if (column !== 'request_firstline') return;
    const [, method = null, uri = null, protocol = null, version = null] =
      /^(\S+) (\S+)(?: (\w+)\/(\S+))?$/.exec(text ?? '') ?? [];
    for (const [part, own] of Object.entries({ method, uri, protocol, protocol_version: version }))
      this.record.set(`${column}_${part}`, own);
    this.addAddress(`${column}_uri`, uri);
  }

  private addAddress(column: string, address: string | null): void {
    const [, protocol, host, path, query, ref] =
      /^(?:(\w+):\/\/(?:[^/@]*@)?([^/:?#]*)[^/?#]*)?([^?#]*)(?:\?([^#]*))?(?:#(.*))?$/.exec(address ?? '') ?? [];
    for (const [part, own] of Object.entries({ protocol, host, path, query, ref }))
      this.record.set(`${column}_${part}`, own || null);
    for (const [name, value] of new URLSearchParams(query)) this.addToMap(`${column}_query`, name, value);
  }

  private addToMap(column: string, name: string, value: Value): void {
    if (this.flattens) this.record.set(`${column}_${name.replaceAll('_', '__')}`, value);
    else this.record.set(`${column}_$`, ((this.record.get(`${column}_$`) ?? new Map()) as ValueMap).set(name, value));
  }
}

export const httpd: FileFormat = (request) => {
  const settings = settingsOf(PARAMETERS, request.parameters);
  const { logFormat = 'combined\ncommon', timestampFormat = 'dd/MMM/yyyy:HH:mm:ss ZZ', maxErrors = 0 } = settings;
  const formats = logFormat.split('\n').map((format) => compile(NAMED_FORMATS[format.toLowerCase()] ?? format));
  const time: SchemaColumn = {
    name: 'request_receive_time',
    type: { kind: 'scalar', name: 'TIMESTAMP' },
    isRequired: false,
    properties: { 'drill.format': timestampFormat },
  };
  const reader = logReader(request, {
    description: 'the logFormat',
    columns: [],
    maxErrors,
    parse(line) {
      for (const { directives, groupsOf } of formats) {
        const groups = groupsOf(line);
        if (!groups) continue;
        const entry = new Entry(settings.flattenWildcards === true);
        for (const [at, directive] of directives.entries()) entry.add(directive, groups[at] ?? null);
        return entry.record;
      }
      return undefined;
    },
  });
  return { ...reader, schema: { columns: [time], properties: {} } };
};
