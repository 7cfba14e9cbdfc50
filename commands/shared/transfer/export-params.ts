import { invalid } from '../../../src/base/errors.ts';
import { type Args, param } from '../../../src/core/command.ts';
import { choice, flag } from '../../../src/core/param-types.ts';
import { formatOfName } from '../../../src/formats/detect.ts';
import { WRITE_FORMATS, type WriteFormat } from '../../../src/services/transfer/export-formats.ts';
import { styleParams } from '../dbshell/params.ts';
import { strayFlag } from './stray-flags.ts';

export const layoutParams = {
  format: param(choice(...WRITE_FORMATS), `The format, if the name does not show it: ${WRITE_FORMATS.join(', ')}`),
  array: param(flag, 'Write one JSON array, or one YAML list'),
  ...styleParams,
  bom: param(flag, 'Start CSV with a byte-order mark, without which Excel misreads accents'),
};

const FLAGS_OF: Readonly<Record<WriteFormat, readonly string[]>> = {
  json: ['array', 'pretty', 'withtags'],
  yaml: ['array', 'withtags'],
  csv: ['bom'],
  tsv: ['bom'],
  parquet: [],
};

/** The format that the flag or the file's name asks for. A flag that belongs to another is refused. */
export function formatToWrite(file: string, args: Args<typeof layoutParams>): WriteFormat {
  const format = args.format ?? formatOfName(file) ?? 'json';
  if (format === 'excel' || format === 'mongo') {
    throw invalid('workbooks are read, but not written', 'write a .csv file with --bom, which Excel opens').within(
      file,
    );
  }
  const stray = strayFlag(FLAGS_OF, format, args);
  if (stray) throw invalid(`--${stray} does not apply to ${format} output`, 'leave it out, or give another --format');
  return format;
}
