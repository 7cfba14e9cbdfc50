import { invalid } from '../../../src/base/errors.ts';
import { quote } from '../../../src/base/text.ts';
import { type Args, type ParamType, param } from '../../../src/core/command.ts';
import { choice, commaList, flag, integer, text } from '../../../src/core/param-types.ts';
import { type Format, READ_FORMATS } from '../../../src/formats/detect.ts';
import { COLUMN_TYPES, type ColumnType } from '../../../src/formats/table/convert.ts';
import { type FieldPath, parseFieldPath } from '../../../src/ojai/field-path.ts';
import type { ImportOptions } from '../../../src/services/transfer/intake/options.ts';
import { strayFlag } from './stray-flags.ts';

const NAMED_CHARACTERS = new Map([
  ['tab', '\t'],
  ['\\t', '\t'],
  ['space', ' '],
]);

const character: ParamType<string> = {
  placeholder: 'char',
  parse(typed) {
    const char = NAMED_CHARACTERS.get(typed.toLowerCase()) ?? typed;
    if (/^[^\r\n\p{L}\p{N}\ufeff]$/u.test(char) && char.length === 1) return char;
    throw invalid(
      `${quote(typed)} is not one punctuation mark`,
      "write it in quotes, as in ';', or write tab or space",
    );
  },
};

const quoteCharacter: ParamType<string> = {
  placeholder: 'char|none',
  parse: (typed, context) => (typed.toLowerCase() === 'none' ? '' : character.parse(typed, context)),
};

const columnTypes: ParamType<Map<string, ColumnType>> = {
  placeholder: 'column=type,...',
  isList: true,
  parse(typed, context) {
    // A name may hold commas, and a type does not.
    const pairs = [...typed.matchAll(/(.+?)=\s*(\w+)\s*(?:,|$)/gsy)];
    if (typed === '' || pairs.map(([whole]) => whole).join('') !== typed) {
      throw invalid(`${quote(typed)} is not a list of columns and types`, 'write it as zip=string,price=decimal');
    }
    const type = choice(...COLUMN_TYPES);
    return new Map(pairs.map(([, name = '', word = '']) => [name.trim(), type.parse(word, context)]));
  },
};

const listPath: ParamType<FieldPath> = {
  placeholder: 'field',
  parse: (typed) => (typed === '.' ? [] : parseFieldPath(typed)),
};

const delimitedParams = {
  delimiter: param(character, 'What separates fields, if it is not found by itself'),
  quote: param(quoteCharacter, 'What encloses a field, if not "'),
  escape: param(character, 'What stands before a quote inside quotes, if not another quote'),
  comment: param(choice('#', 'none'), 'Whether lines that start with # are comments, if their shape does not show it'),
  'allow-short-rows': param(flag, 'Take the missing last fields of a row for empty'),
};

const tableParams = {
  'header-row': param(integer(1), 'The line that names the columns, if it is not found by itself'),
  columns: param(
    commaList(text('name')),
    'Names for the columns of a file with no header, or in place of --header-row',
  ),
  'skip-footer': param(
    integer(0, 10_000),
    'Leave out so many last rows, such as totals; 0 keeps a row that looks like them',
  ),
  types: param(columnTypes, `Types for columns, with * for all others: ${COLUMN_TYPES.join(', ')}`),
  decimal: param(choice('point', 'comma'), 'The decimal mark, which settles 1,234'),
  'date-order': param(choice('dmy', 'mdy'), 'Day or month first, which settles 03/04/2024'),
};

export const formatParams = {
  format: param(choice(...READ_FORMATS), `The format, if the name does not show it: ${READ_FORMATS.join(', ')}`),
  records: param(listPath, 'The list that holds the records, as in {"results":[...]}; . for the whole object'),
  sheet: param(text('name'), 'The sheet of a workbook, if several hold data'),
  merged: param(choice('repeat', 'first'), 'Which rows get the value of cells that are merged across rows'),
  ...delimitedParams,
  ...tableParams,
  null: param(commaList(text('text')), 'Cells that stand for no value, such as n/a'),
};

const DELIMITED = [...Object.keys({ ...delimitedParams, ...tableParams }), 'null', 'encoding'];
const FLAGS_OF: Readonly<Record<Format, readonly string[]>> = {
  json: ['encoding', 'records'],
  mongo: ['encoding', 'records'],
  yaml: ['encoding', 'records'],
  csv: DELIMITED,
  tsv: DELIMITED,
  excel: [...Object.keys(tableParams), 'null', 'sheet', 'merged'],
  parquet: ['null'],
};

function refuseFlagsOutside(format: Format, args: object): void {
  const stray = strayFlag(FLAGS_OF, format, args);
  if (!stray) return;
  throw invalid(`--${stray} does not apply to ${format} input`, 'leave it out, or name the format with --format');
}

export function formatOptions(args: Args<typeof formatParams>): Partial<ImportOptions> {
  const delimiter = args.delimiter ?? (args.format === 'tsv' ? '\t' : undefined);
  if (delimiter && [args.quote ?? '"', args.escape].includes(delimiter)) {
    throw invalid('the delimiter is also the quote or its escape', 'give each a character of its own');
  }
  if (args.quote === '' && args.escape) throw invalid('--escape works only inside quotes', 'leave it out');
  return {
    format: args.format,
    checkFormat: (format) => refuseFlagsOutside(format, args),
    records: args.records,
    sheet: args.sheet,
    mergedCells: args.merged,
    delimiter,
    quote: args.quote,
    escape: args.escape,
    hasComments: args.comment === undefined ? undefined : args.comment === '#',
    allowsShortRows: args['allow-short-rows'],
    headerRow: args['header-row'],
    columns: args.columns,
    footerRows: args['skip-footer'],
    types: args.types,
    nulls: args.null,
    decimal: args.decimal,
    dateOrder: args['date-order'],
  };
}
