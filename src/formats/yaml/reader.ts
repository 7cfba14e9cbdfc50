// Reads YAML files into records for an import.
import type { Node } from 'yaml';
import { invalid, invalidAt, MaprError, within } from '../../base/errors.ts';
import { positionOf } from '../../base/text.ts';
import type { Document } from '../../ojai/document.ts';
import type { FieldPath } from '../../ojai/field-path.ts';
import { describeType, isMap, type Value } from '../../ojai/value.ts';
import { listsOfRecords, noSuchList } from '../json/wrapper.ts';
import type { Bytes, FileRecord } from '../rows.ts';
import { decodeText, type TextOptions } from '../text-decoding.ts';
import { yaml } from './library.ts';
import { type Part, PartCutter } from './parts.ts';
import { YamlValues } from './values.ts';

export interface YamlOptions extends TextOptions {
  /** The list that holds the records of each document. */
  readonly records?: FieldPath | undefined;
  readonly idField?: FieldPath | undefined;
  /** What a whole number becomes when a DOUBLE would change it. */
  inexact(digits: string): Value;
}

function documentOf(value: Value): Document {
  if (isMap(value)) return value;
  throw invalid(`a record is a map, not ${describeType(value)}`, 'write a list of maps, or maps with --- between them');
}

/** Suggests a cause for a syntax error, since the parser's messages rarely name an invisible character. */
export function hintFor(text: string): string {
  if (/^ *\t\s*[^\s#]/m.test(text)) return 'indent with spaces, since YAML allows no tabs there';
  if (/(^ *-?|:)\xa0/m.test(text)) return 'replace the no-break spaces with ordinary ones';
  return 'check the indentation, and quote text that holds : # or brackets';
}

function recordsOf({ text, line, version }: Part, values: YamlValues, { name, records }: YamlOptions): FileRecord[] {
  const recordAt = (start: number, original: string, read: () => Document): FileRecord => {
    let offset = start;
    return {
      file: name,
      read() {
        try {
          return read();
        } catch (error) {
          if (error instanceof MaprError) offset = error.details.excerpt?.offset ?? start;
          throw error;
        }
      },
      place() {
        const position = positionOf(text, offset, { line, column: 1 });
        return `${name}:${position.line}:${position.column}`;
      },
      original: () => (original.startsWith('---') ? original : `---\n${original.replace(/^\n+/, '')}`),
    };
  };
  const parsed = yaml().parseDocument(text, { version, intAsBigInt: true, uniqueKeys: false, prettyErrors: false });
  const fault = parsed.errors[0] ?? parsed.warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
  if (fault) {
    const cause = fault.message.replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase());
    return [
      recordAt(0, text, () => {
        throw invalidAt(text, fault.pos[0], cause, hintFor(text));
      }),
    ];
  }
  let contents: Node | null = parsed.contents;
  if (records?.length) {
    // Reading the whole wrapper also notes its anchors.
    const whole = within(`${name}:${line}`, () => documentOf(values.recordOf(contents, text)));
    const list = parsed.getIn(records, true);
    if (!yaml().isSeq(list)) throw noSuchList(records, listsOfRecords(whole)).within(`${name}:${line}`);
    contents = list;
  }
  const nodes: (Node | null)[] = yaml().isSeq<Node>(contents) ? contents.items : [contents];
  const isPartOfText = nodes.length > 1 || contents !== parsed.contents;
  return nodes.map((node) => {
    const [start = 0, end] = node?.range ?? [];
    const indent = ' '.repeat(isPartOfText ? start - text.lastIndexOf('\n', start) - 1 : 0).slice(0, 40);
    const original = isPartOfText ? `${indent}${text.slice(start, end)}\n` : text;
    return recordAt(start, original, () => documentOf(values.recordOf(node, text)));
  });
}

/** Reads YAML documents, each a map or a list of maps. Records have to be read in order, since anchors carry over. */
export async function* yamlRecords(chunks: Bytes, options: YamlOptions): AsyncGenerator<FileRecord[]> {
  const cutter = new PartCutter(options.name);
  let values = new YamlValues(options.inexact, options.idField);
  const recordsIn = (parts: readonly Part[]): FileRecord[] =>
    parts.flatMap((part) => {
      if (part.startsDocument) values = new YamlValues(options.inexact, options.idField);
      return recordsOf(part, values, options);
    });
  for await (const text of decodeText(chunks, options)) yield recordsIn(cutter.push(text));
  yield recordsIn(cutter.end());
}
