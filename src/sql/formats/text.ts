import { inPattern } from '../../base/text.ts';
import { declaredDelimiter } from '../../formats/csv/dialect.ts';
import { notValid, unreadable } from '../errors.ts';
import { settingsOf } from '../sources/parameters.ts';
import type { Stage } from '../staging/stage.ts';
import { distinctNames, type FileFormat, type FileInput, feedText } from './format.ts';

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

interface Marks {
  readonly fieldDelimiter: string;
  readonly lineDelimiter: string;
  readonly quote: string;
  readonly escape: string;
  readonly comment: string;
}

/** Splits records by Drill's rules, which differ from other readers' in comments, escapes and line delimiters. */
class RecordSplitter {
  private readonly line: RegExp;
  private readonly field: RegExp;
  private readonly escapedQuote: string;

  constructor(private readonly marks: Marks) {
    const [delimiter, quote, escaping] = [marks.fieldDelimiter, marks.quote, marks.escape].map(inPattern);
    const lineEnd = `${/^[\r\n]*$/.test(marks.lineDelimiter) ? '' : `${inPattern(marks.lineDelimiter)}|`}\\r\\n?|\\n|$`;
    const plain = `[^${quote}${escaping}]*`;
    const special = quote === escaping ? `${quote}${quote}` : `${escaping}${quote}|${escaping}(?!${quote})`;
    const quoted = `${quote}(${plain}(?:(?:${special})${plain})*)${quote}${quote === escaping ? `(?!${quote})` : ''}`;
    this.line = new RegExp(`([^\\r\\n]*${lineEnd.startsWith('\\r') ? '' : '?'})(?:${lineEnd})`, 'y');
    this.field = new RegExp(`(?:${quoted}|(?!${quote}))([^\\r\\n]*?)(?:(${delimiter})|${lineEnd})`, 'y');
    this.escapedQuote = marks.escape + marks.quote;
  }

  /** No fields for a comment or an empty line. Undefined while a quote is open. */
  recordAt(text: string, start: number): { fields: string[]; end: number } | undefined {
    const { fieldDelimiter, quote, comment } = this.marks;
    this.line.lastIndex = start;
    const line = this.line.exec(text)?.[1] ?? '';
    if (line === '' || line.startsWith(comment)) return { fields: [], end: this.line.lastIndex };
    if (!line.includes(quote)) return { fields: line.split(fieldDelimiter), end: this.line.lastIndex };
    const fields: string[] = [];
    this.field.lastIndex = start;
    for (let match = this.field.exec(text); match; match = this.field.exec(text)) {
      const [, quoted, rest = '', hasMore] = match;
      const content = quoted?.replaceAll(this.escapedQuote, () => quote).replace(/\r\n?/g, '\n');
      fields.push(content === undefined ? rest : content + rest.trimEnd());
      if (!hasMore) return { fields, end: this.field.lastIndex };
    }
    return undefined;
  }
}

/** Drill's repair, after which every header is a name that needs no backticks. */
function repaired(header: string, at: number): string {
  const name = header.trim().replace(/[^\p{L}\p{M}\p{N}_]/gu, '_');
  if (!/[\p{L}\p{N}]/u.test(name)) return `column_${at + 1}`;
  return /^\p{L}/u.test(name) ? name : `col_${name.replace(/^_/, '')}`;
}

/** Stages rows by these names; what a short row lacks is empty. */
function byName(stage: Stage, names: readonly string[], wants: (name: string) => boolean): (fields: string[]) => void {
  const wanted = names.flatMap((name, at) => (wants(name) ? { key: stage.declare(name, 'string'), at } : []));
  return (fields) => {
    let members = '';
    for (const { key, at } of wanted) members += `${members && ','}${key}:${JSON.stringify(fields[at] ?? '')}`;
    stage.addDeclared(`{${members}}`);
  };
}

function asArray(stage: Stage): (fields: string[]) => void {
  const key = stage.declare('columns', 'array', 'string');
  return (fields) => stage.addDeclared(`{${key}:${JSON.stringify(fields)}}`);
}

/** Drill guesses no delimiter, so a file that a spreadsheet saved with another one comes out as one column. */
function warnOfOtherDelimiter(file: FileInput, [only = '', ...others]: readonly string[]): void {
  const mark = others.length === 0 && /[;\t|,]/.exec(only)?.[0].replace('\t', '\\t');
  if (mark) file.warn(`${file.path}: the first row is one field; a table function takes fieldDelimiter => '${mark}'`);
}

export const text: FileFormat = ({ parameters, extension, schema, wants }) => {
  const { extractHeader = extension === 'csvh', skipFirstLine, ...given } = settingsOf(PARAMETERS, parameters);
  if (given.lineDelimiter === '') throw notValid('lineDelimiter is empty', "write lineDelimiter => '\\n'");
  const declaredNames = schema?.columns.length ? schema.columns.map(({ name }) => name) : undefined;
  return {
    absent: extractHeader ? 'blank' : declaredNames ? 'null' : 'refused',
    read(file, stage) {
      let add = extractHeader ? undefined : declaredNames ? byName(stage, declaredNames, wants) : asArray(stage);
      let splitter: RecordSplitter | undefined;
      let [records, skips] = [0, skipFirstLine === true && !extractHeader];
      return feedText(file, stage, (piece, isLast) => {
        let at = 0;
        if (!splitter) {
          if (!isLast && !/[\r\n]/.test(piece)) return 0;
          const declared = declaredDelimiter(piece);
          const fieldDelimiter = declared ?? DELIMITERS[extension] ?? ',';
          splitter = new RecordSplitter({
            fieldDelimiter,
            lineDelimiter: '\n',
            quote: '"',
            escape: '"',
            comment: '#',
            ...given,
          });
          if (declared) at = /^[^\r\n]*/.exec(piece)?.[0].length ?? 0;
        }
        while (at < piece.length && !stage.isFull) {
          const record = splitter.recordAt(piece, at);
          if (!isLast && (!record || record.end === piece.length)) break;
          if (!record) {
            const hint = "close it, or read the file with another quote, as in quote => '\\u0000'";
            throw unreadable(`${file.path}, record ${records + 1}`, 'a quote is never closed', hint);
          }
          at = record.end;
          if (record.fields.length === 0) continue;
          if (records++ === 0 && !given.fieldDelimiter) warnOfOtherDelimiter(file, record.fields);
          if (skips) skips = false;
          else if (add) add(record.fields);
          else {
            const names = distinctNames(
              record.fields.map(repaired),
              (name, attempt) => name + '_2'.repeat(attempt + 1),
            );
            add = byName(stage, names, wants);
          }
        }
        return at;
      });
    },
  };
};
