import { mapEach } from '../../base/iterate.ts';
import { csvLines } from '../../formats/csv/writer.ts';
import { parquetBytes } from '../../formats/parquet/writer.ts';
import { documentAsYaml, itemAsYaml } from '../../formats/yaml/writer.ts';
import { parseDocument } from '../../ojai/document.ts';
import type { FieldPath } from '../../ojai/field-path.ts';
import type { JsonStyle } from '../../ojai/json-writer.ts';
import { asArrayLines, linesAsBytes, restyle } from './export.ts';

export const WRITE_FORMATS = ['json', 'csv', 'tsv', 'parquet', 'yaml'] as const;
export type WriteFormat = (typeof WRITE_FORMATS)[number];

export interface ExportOptions {
  readonly format: WriteFormat;
  readonly style: JsonStyle;
  /** One JSON array, or one YAML list. */
  readonly isArray: boolean;
  readonly hasByteOrderMark: boolean;
  /** The fields that the documents were cut down to. */
  readonly fields: readonly FieldPath[] | undefined;
}

function* yamlLines(documents: Iterable<string>, { isArray, style }: ExportOptions): Generator<string> {
  let isEmpty = true;
  for (const json of documents) {
    yield (isArray ? itemAsYaml : documentAsYaml)(parseDocument(json), style.withTags);
    isEmpty = false;
  }
  if (isEmpty && isArray) yield '[]';
}

function linesOf(documents: Iterable<string>, options: ExportOptions): Iterable<string> {
  const { format, style, isArray, fields } = options;
  if (format === 'yaml') return yamlLines(documents, options);
  if (format === 'json') {
    const styled = mapEach(documents, (json) => restyle(json, style));
    return isArray ? asArrayLines(styled) : styled;
  }
  let mark = options.hasByteOrderMark ? '\ufeff' : '';
  return mapEach(csvLines(documents, { delimiter: format === 'tsv' ? '\t' : ',', fields }), (line) => {
    const marked = mark + line;
    mark = '';
    return marked;
  });
}

/** The bytes of a file of these documents, each of which is a line of JSON with tags. */
export async function exportedBytes(documents: Iterable<string>, options: ExportOptions): Promise<Iterable<Buffer>> {
  return options.format === 'parquet' ? parquetBytes(documents) : linesAsBytes(linesOf(documents, options));
}
