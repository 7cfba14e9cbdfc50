// Reads CSV, TSV and other delimited files for SQL queries, following Drill's text format.
import { plural, quote } from '../../../base/text.ts';
import { declaredDelimiter, fittingDelimiters, sampleRows } from '../../../formats/csv/dialect.ts';
import { readRows } from '../../../formats/csv/reader.ts';
import type { Dialect } from '../../../formats/csv/splitter.ts';
import type { Row } from '../../../formats/rows.ts';
import { notValid, unreadable } from '../errors.ts';
import { type Settings, settingsOf } from '../sources/parameters.ts';
import type { Stage } from '../staging/stage.ts';
import { isSameName } from '../syntax/tree.ts';
import { distinctNames, type FileFormat, type FileInput, textIn } from './format.ts';

const PARAMETERS = {
  fieldDelimiter: 'character',
  lineDelimiter: 'text',
  quote: 'character',
  escape: 'character',
  comment: 'character',
  skipFirstLine: 'boolean',
  extractHeader: 'boolean',
} as const;

export const DELIMITERS: Readonly<Record<string, string>> = { csv: ',', csvh: ',', tsv: '\t', tbl: '|', psv: '|' };

const QUOTING_HINT =
  "a quote inside quotes is written twice; otherwise give `escape` => '\\\\', or quote => '\\u0000' for none";
const COMMENT_HINT =
  "in a table function, give comment => '#' to skip such lines, or comment => '\\u0000' to read them";
const LONG_ROW_HINT =
  'quote a field that holds the delimiter, or remove a title above the header; a table function takes another ' +
  'fieldDelimiter, and with extractHeader => false and no schema gives every field in `columns`';

/** How a value is written in a table function. */
function literalOf(delimiter: string): string {
  return `'${delimiter.replace('\t', '\\t')}'`;
}

/** The delimiter is the extension's, unless that leaves the first row in one piece and another one fits the text. */
function dialectOf(start: string, given: Settings<typeof PARAMETERS>, extension: string, path: string): Dialect {
  const { quote = '"', comment, lineDelimiter = '\n' } = given;
  const known = given.fieldDelimiter ?? declaredDelimiter(start);
  const usual: Dialect = {
    delimiter: known ?? DELIMITERS[extension] ?? ',',
    quote: quote === '\0' ? '' : quote,
    escape: given.escape ?? quote,
    trims: false,
    comment,
    lineDelimiter: /^[\r\n]+$/.test(lineDelimiter) ? undefined : lineDelimiter,
  };
  if (known || sampleRows(start, usual)[0]?.cells.length !== 1) return usual;
  const fitting = fittingDelimiters(start, usual).filter((delimiter) => {
    // Short rows are no error here, so a few values that hold a delimiter would be split in silence.
    const rows = sampleRows(start, { ...usual, delimiter });
    return rows.filter(({ cells }) => cells.length > 1).length * 2 > rows.length;
  });
  if (fitting.length < 2) return { ...usual, delimiter: fitting[0] ?? usual.delimiter };
  const message = `the fields could be separated by ${fitting.map(literalOf).join(' or by ')}`;
  throw unreadable(path, message, 'say which with fieldDelimiter in a table function');
}

/** Drill skips every line that starts with `#`. One that has as many fields as a row may be a row, and is refused. */
class CommentCheck {
  private readonly rowWidths = new Set<number>();
  private readonly commentsByWidth = new Map<number, Row<string>>();

  constructor(private readonly path: string) {}

  see(row: Row<string>): void {
    const width = row.cells.length;
    if (row.comment === undefined) this.rowWidths.add(width);
    // In a single column, a space after the mark is all that tells a comment from a value.
    else if (width > 1 || /^#+[^#\s]/.test(row.comment))
      this.commentsByWidth.set(width, this.commentsByWidth.get(width) ?? row);
    if (this.rowWidths.has(width)) this.refuse(this.commentsByWidth.get(width));
  }

  /** With no row to compare them with, such lines may all be rows. */
  end(): void {
    if (this.rowWidths.size === 0) this.refuse([...this.commentsByWidth.values()].find(({ fault }) => !fault));
  }

  private refuse(row: Row<string> | undefined): void {
    if (!row) return;
    const message = `${quote(row.comment ?? '')} starts with #, but is shaped like a row, so it may be a comment or data`;
    throw unreadable(`${this.path}:${row.line}`, message, COMMENT_HINT);
  }
}

/** Rewrites a header as Drill does, into a name that needs no backticks. */
function repaired(header: string, at: number): string {
  const name = header.trim().replace(/[^\p{L}\p{M}\p{N}_]/gu, '_');
  if (!/[\p{L}\p{N}]/u.test(name)) return `column_${at + 1}`;
  return /^\p{L}/u.test(name) ? name : `col_${name.replace(/^_/, '')}`;
}

type Column = readonly [name: string, at: number];
type AddRow = (row: Row<string>) => void;

function namesOf(header: readonly string[]): string[] {
  const inFile = new Set(header.map((heading) => heading.trim().toLowerCase()));
  const proposed = header.map((heading, at) => {
    const name = repaired(heading, at);
    // A repair must not take the name that another column has in the file.
    return name !== heading.trim() && inFile.has(name.toLowerCase()) ? `${name}_2` : name;
  });
  return distinctNames(proposed, (name, attempt) => name + '_2'.repeat(attempt + 1));
}

/** Stages these columns of rows that have up to `width` fields. What a short row lacks is empty. */
function byName(file: FileInput, stage: Stage, columns: readonly Column[], width: number): AddRow {
  const keyed = columns.map(([name, at]) => ({ key: stage.declare(name, 'string'), at }));
  return ({ cells, line }) => {
    if (cells.length > width && cells.slice(width).some((cell) => cell.trim() !== '')) {
      const message = `the row has ${plural(cells.length, 'field')}, but the table has ${plural(width, 'column')}`;
      throw unreadable(`${file.path}:${line}`, message, LONG_ROW_HINT);
    }
    let members = '';
    for (const { key, at } of keyed) members += `${members && ','}${key}:${JSON.stringify(cells[at] ?? '')}`;
    stage.addDeclared(`{${members}}`);
  };
}

function asArray(stage: Stage): AddRow {
  const key = stage.declare('columns', 'array', 'string');
  return ({ cells }) => stage.addDeclared(`{${key}:${JSON.stringify(cells)}}`);
}

/** The rows of a file in batches, without comments and blank lines. */
async function* rowsIn(
  file: FileInput,
  given: Settings<typeof PARAMETERS>,
  extension: string,
): AsyncGenerator<Iterable<Row<string>>> {
  const { path } = file;
  const { rows } = await readRows(textIn(file), path, (start) => dialectOf(start, given, extension, path));
  const check = given.comment === undefined ? new CommentCheck(path) : undefined;
  // Rows are checked one by one, so that a LIMIT does not fail on what lies past it.
  function* dataAmong(batch: readonly Row<string>[]): Generator<Row<string>> {
    for (const row of batch) {
      const { cells, quoted, comment, fault, line } = row;
      if (cells.length === 1 && cells[0]?.trim() === '' && !quoted) continue;
      if (fault && comment === undefined) throw unreadable(`${path}:${line}`, fault.message, QUOTING_HINT);
      check?.see(row);
      if (comment === undefined) yield row;
    }
  }
  for await (const batch of rows) yield dataAmong(batch);
  check?.end();
}

export const text: FileFormat = ({ parameters, extension, schema, named, wants }) => {
  const settings = settingsOf(PARAMETERS, parameters);
  const { extractHeader = extension === 'csvh', skipFirstLine = false } = settings;
  if (settings.lineDelimiter === '') throw notValid('lineDelimiter is empty', "write lineDelimiter => '\\n'");
  const declared = schema?.columns.length ? schema.columns.map(({ name }, at): Column => [name, at]) : undefined;
  const used = [...named, ...(declared ?? []).map(([name]) => name)];
  const aliases = new Map<string, string>();

  /** Notes the headings that the query uses in place of Drill's names, and returns the columns that it needs. */
  function columnsUnder(header: readonly string[]): Column[] {
    const given = namesOf(header);
    return given.flatMap((name, at): Column[] => {
      const heading = header[at]?.trim() ?? '';
      const isUsed = used.some((each) => isSameName(each, heading));
      if (isUsed && !given.includes(heading) && !aliases.has(heading)) aliases.set(heading, name);
      // Another file of the directory may be the one that has the heading which the query uses.
      return isUsed || wants(name) || used.some((each) => isSameName(repaired(each, at), name)) ? [[name, at]] : [];
    });
  }

  /** The first row is the header, or else shows how many fields a row may have. */
  function adderFor(file: FileInput, stage: Stage, { cells }: Row<string>): AddRow {
    if (extractHeader) {
      // A spreadsheet pads a title with empty fields, which must not pass for columns.
      const isTitle = cells.slice(1).every((cell) => cell.trim() === '');
      return byName(file, stage, columnsUnder(cells), isTitle ? 1 : cells.length);
    }
    if (!declared) return asArray(stage);
    return byName(
      file,
      stage,
      declared.filter(([name]) => wants(name)),
      Math.max(declared.length, cells.length),
    );
  }

  return {
    absent: extractHeader ? 'blank' : declared ? 'null' : 'refused',
    aliases,
    async read(file, stage) {
      // An empty file has its columns too.
      if (!extractHeader) adderFor(file, stage, { line: 0, cells: [] });
      let add: AddRow | undefined;
      for await (const rows of rowsIn(file, settings, extension)) {
        for (const row of rows) {
          const isData = add !== undefined || !(extractHeader || skipFirstLine);
          add ??= adderFor(file, stage, row);
          if (isData) add(row);
          if (stage.isFull) return;
        }
      }
    },
  };
};
