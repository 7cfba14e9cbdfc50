import { countCharacters } from '../../src/base/text.ts';
import { csvLine } from '../../src/formats/csv/quoting.ts';
import { isNumber } from '../../src/query/sql/engine/types.ts';
import { rowAsTexts } from '../../src/query/sql/engine/values.ts';
import type { ResultPage } from '../../src/query/sql/result.ts';
import type { Properties } from './properties.ts';

type Row = ResultPage['rows'][number];

/** How sqlline prints one result. */
export interface Layout {
  readonly head: readonly string[];
  /** `number` counts the rows from 0. */
  row(row: Row, number: number, isLast: boolean): string[];
  readonly foot: readonly string[];
}

/** What a layout is made from: the first page of a result, and how its values read. */
interface Setting extends Properties {
  readonly page: ResultPage;
  readonly names: readonly string[];
  readonly tab: string;
  cells(row: Row): string[];
}

function padded(text: string, width: number, before = 0): string {
  return ' '.repeat(before) + text + ' '.repeat(Math.max(0, width - before - countCharacters(text)));
}

function widest(texts: readonly string[]): number {
  return texts.reduce((most, text) => Math.max(most, countCharacters(text)), 0);
}

/** The first page sets the widths, so that a result streams. A longer value pushes its row out, and is not cut. */
function table({ page, names, cells, showHeader, maxWidth, maxColumnWidth, headerInterval }: Setting): Layout {
  const sample = [names, ...page.rows.map(cells)];
  const cap = maxColumnWidth > 0 ? maxColumnWidth : Number.POSITIVE_INFINITY;
  const widths = names.map((_, at) => Math.min(cap, widest(sample.map((row) => row[at] ?? ''))));
  const cut = (line: string): string => (maxWidth > 0 ? [...line].slice(0, maxWidth).join('') : line);
  const lineOf = (texts: readonly string[], isCentred = false): string => {
    const fields = widths.map((width, at) => {
      const text = texts[at] ?? '';
      return padded(text, width, isCentred ? Math.max(0, width - countCharacters(text)) >> 1 : 0);
    });
    return `| ${fields.join(' | ')} |`;
  };
  const rule = showHeader ? [cut(`+${widths.map((width) => '-'.repeat(width + 2)).join('+')}+`)] : [];
  const head = showHeader ? [...rule, cut(lineOf(names, true)), ...rule] : [];
  return {
    head,
    row: (row, number) => [
      ...(number > 0 && number % headerInterval === 0 ? head : []),
      ...lineOf(cells(row)).split('\n').map(cut),
    ],
    foot: rule,
  };
}

function separated({ names, cells, showHeader }: Setting, delimiter: string, mark: string): Layout {
  const lineOf = (texts: readonly string[]): string[] =>
    csvLine(
      texts.map((quoted) => ({ quoted })),
      delimiter,
      mark,
    ).split('\n');
  return { head: showHeader ? lineOf(names) : [], row: (row) => lineOf(cells(row)), foot: [] };
}

function json({ page, cells }: Setting): Layout {
  const objectOf = (row: Row): string => {
    const texts = cells(row);
    const members = page.columns.map(({ name, type }, at) => {
      const text = row[at] === null ? 'null' : (texts[at] ?? '');
      const isBare = row[at] === null || type.name === 'BOOLEAN' || (isNumber(type) && /\d$/.test(text));
      return `${JSON.stringify(name)}:${isBare ? text : JSON.stringify(text)}`;
    });
    return `{${members.join(',')}}`;
  };
  return { head: ['{"resultset":['], row: (row, _, isLast) => [objectOf(row) + (isLast ? '' : ',')], foot: [']}'] };
}

function vertical({ names, cells }: Setting): Layout {
  const width = widest(names) + 2;
  const row = (values: Row): string[] => [
    ...cells(values).flatMap((text, at) => (padded(names[at] ?? '', width) + text).split('\n')),
    '',
  ];
  return { head: [], row, foot: [] };
}

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** XML has no way to hold the other controls. */
function xmlText(text: string): string {
  return text.replace(/[&<>"]|[^ -\uffff]/g, (char) => {
    return ENTITIES[char] ?? ('\t\n\r'.includes(char) ? `&#${char.charCodeAt(0)};` : '\ufffd');
  });
}

/** Escaped as SQL/XML has it, so that EXPR$0 leaves the document well formed. */
function xmlName(name: string): string {
  const escaped = (char: string): string => `_x${char.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}_`;
  return name.replace(/^[^\p{L}_]|[^\p{L}\d_.-]/gu, escaped) || '_';
}

function xml({ names, cells }: Setting, linesOf: (fields: [name: string, text: string][]) => string[]): Layout {
  const tags = names.map(xmlName);
  const row = (values: Row): string[] => linesOf(cells(values).map((text, at) => [tags[at] ?? '', xmlText(text)]));
  return { head: ['<resultset>'], row, foot: ['</resultset>'] };
}

const LAYOUTS: Readonly<Record<NonNullable<Properties['outputformat']>, (setting: Setting) => Layout>> = {
  table,
  csv: (setting) => separated(setting, setting.csvDelimiter.replaceAll('\t', setting.tab), setting.csvQuoteCharacter),
  tsv: (setting) => separated(setting, setting.tab, '"'),
  json,
  vertical,
  xmlattrs: (setting) =>
    xml(setting, (fields) => [`  <result${fields.map(([name, text]) => ` ${name}="${text}"`).join('')}/>`]),
  xmlelements: (setting) =>
    xml(setting, (fields) => [
      '  <result>',
      ...fields.map(([name, text]) => `    <${name}>${text}</${name}>`),
      '  </result>',
    ]),
};

export function layoutOf(page: ResultPage, properties: Properties, tab: string): Layout {
  const names = page.columns.map(({ name }) => name);
  const cells = (row: Row): string[] => rowAsTexts(page.columns, row, properties.nullValue);
  return LAYOUTS[properties.outputformat ?? 'table']({ ...properties, page, names, tab, cells });
}
