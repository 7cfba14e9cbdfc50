import { type Args, param } from '../../src/core/command.ts';
import { boolean, choice, integer, matching, text } from '../../src/core/param-types.ts';

const LAYOUT_NAMES = ['table', 'csv', 'tsv', 'json', 'vertical', 'xmlattrs', 'xmlelements'] as const;

/** Each is a flag of sqlline, and a name for `!set`. */
export const PROPERTIES = {
  outputformat: param(choice(...LAYOUT_NAMES), `The layout of results: ${LAYOUT_NAMES.join(', ')}; by default table`),
  showHeader: param(boolean, 'Print the names of the columns; by default true'),
  showElapsedTime: param(boolean, 'Print the time after the number of rows; by default true'),
  silent: param(boolean, 'Leave out the banner, the prompt and the number of rows'),
  nullValue: param(text('text'), 'What to print for NULL; by default null'),
  csvDelimiter: param(matching('text', /./s, 'one character or more'), 'Between the fields of csv; by default a comma'),
  csvQuoteCharacter: param(matching('character', /^.$/su, 'one character'), "Around the fields of csv; by default '"),
  force: param(boolean, 'Go on after a failure under -e or -f'),
  verbose: param(boolean, 'Repeat the statement under its failure'),
  maxWidth: param(integer(0), 'Cut the lines of a table to this width; by default 0, for no limit'),
  maxColumnWidth: param(integer(-1), 'Pad no column of a table beyond this; by default 80, and 0 for no limit'),
  headerInterval: param(
    integer(0),
    'Repeat the heading of a table after so many rows; by default 100, and 0 for never',
  ),
};

/** Without a layout, results look as maprlite's own do. */
export type Properties = Required<Omit<Args<typeof PROPERTIES>, 'outputformat'>> &
  Pick<Args<typeof PROPERTIES>, 'outputformat'>;

export const DEFAULT_PROPERTIES: Properties = {
  showHeader: true,
  showElapsedTime: true,
  silent: false,
  nullValue: 'null',
  csvDelimiter: ',',
  csvQuoteCharacter: "'",
  force: false,
  verbose: false,
  maxWidth: 0,
  maxColumnWidth: 80,
  headerInterval: 100,
};
