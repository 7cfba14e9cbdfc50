import { invalid, MaprError, within } from '../../../base/errors.ts';
import { mapEach } from '../../../base/iterate.ts';
import { didYouMean } from '../../../base/suggest.ts';
import { quote } from '../../../base/text.ts';
import { type Batch, batchOf } from '../../../datasets/documents/staging.ts';
import type { Format } from '../../../formats/detect.ts';
import { readRecords, readTable } from '../../../formats/records.ts';
import type { FileRecord } from '../../../formats/rows.ts';
import type { ColumnName } from '../../../formats/table/names.ts';
import type { SpooledTable } from '../../../formats/table/records.ts';
import { recordsIn } from '../../../formats/table/spooled-rows.ts';
import { formatFieldPath, startsWithPath } from '../../../ojai/field-path.ts';
import { exactNumber } from '../../../ojai/numbers.ts';
import type { Value } from '../../../ojai/value.ts';
import type { RowOptions } from '../fast/encode-rows.ts';
import { type Job, TwoCores } from '../fast/two-cores.ts';
import { idSeries } from '../import-values.ts';
import { addPartition, type Intake } from './intake.ts';
import type { OpenFile } from './open.ts';
import type { ImportOptions } from './options.ts';
import { WrapperGuard } from './wrapper-guard.ts';

/** A table that lacks the column of ids is refused by its header, not after its last row. */
function requireIdColumn(columns: readonly ColumnName[], { idField, generatesIds, sources }: ImportOptions): void {
  const wanted = idField ?? ['_id'];
  const isThere = columns.some(({ path }) => startsWithPath(wanted, path));
  if (isThere || (generatesIds && !idField) || sources[0]?.partition?.has(String(wanted[0]))) return;
  const names = columns.filter(({ madeUp }) => madeUp !== 'missing').map(({ path }) => formatFieldPath(path));
  const listed = `${names.slice(0, 12).join(', ')}${names.length > 12 ? ', ...' : ''}`;
  const choices = `name one of ${listed} with --id-field, or use --generate-ids`;
  const name = formatFieldPath(wanted);
  throw invalid(`there is no column ${quote(name)}`, idField ? didYouMean(name, names, choices) : choices);
}

/** Encodes a table's rows on two cores. The records of a block that is declined go through `encode`. */
async function* tableBatches(
  { layout, spool }: SpooledTable,
  intake: Intake,
  partitions: RowOptions['partitions'],
  encode: (records: FileRecord[]) => Batch,
): AsyncGenerator<Batch> {
  const { idField, idHint, keepsLongNumbers, generatesIds = false, shape } = intake.options;
  const { keepsKeyOrder } = intake;
  const rules = { idField, idHint, keepsLongNumbers, generatesIds };
  const cores = new TwoCores('rows', { ...rules, layout, keepsKeyOrder, partitions });
  try {
    const blocks = spool.chunks();
    const jobs = shape ? mapEach(blocks, (block): Job<'rows'> => ({ block })) : cores.convert(blocks);
    for await (const { block, idTime, batch } of jobs) {
      if (batch) {
        intake.documents += batch.count;
        intake.overriddenIds += batch.overriddenIds;
      } else if (idTime) intake.newId = idSeries(idTime);
      yield batch ?? encode(recordsIn(block, layout));
    }
  } finally {
    cores.close();
    spool.close();
  }
}

/** The documents of files in any format but JSON. */
export async function* recordBatches(
  files: AsyncIterable<OpenFile>,
  format: Exclude<Format, 'json' | 'mongo'>,
  intake: Intake,
): AsyncGenerator<Batch> {
  const { options } = intake;
  const partitions = new Map(options.sources.map(({ name, partition }) => [name, partition]));
  let longNumbers = 0;
  const inexact = (digits: string): Value => {
    longNumbers++;
    return exactNumber(digits);
  };
  let [file, guard] = ['', new WrapperGuard(options)];
  const encode = (record: FileRecord): string | never[] => {
    if (record.file !== file) {
      within(file, () => guard.finish());
      [file, guard] = [record.file, new WrapperGuard(options)];
    }
    try {
      longNumbers = 0;
      const document = record.read();
      addPartition(document, partitions.get(record.file));
      // Only YAML can wrap its records. A row of a table is a record, whatever its cells hold.
      return guard.encoding(document, format !== 'yaml', () => intake.encodeForeign(document, longNumbers));
    } catch (error) {
      if (!(error instanceof MaprError)) throw error;
      const locate = (): MaprError => error.within(record.place());
      if (!options.refused) throw locate();
      options.refused.add(record.original(), locate, record.heading);
      return [];
    }
  };
  const checkColumns = (columns: readonly ColumnName[]): void => requireIdColumn(columns, options);
  const encodeAll = (records: FileRecord[]): Batch => batchOf(records.flatMap(encode));
  const reading = { ...options, inexact, checkColumns };
  async function* batches(): AsyncGenerator<Batch> {
    if (format !== 'yaml' && format !== 'parquet')
      return yield* tableBatches(await readTable(files, format, reading), intake, partitions, encodeAll);
    for await (const records of readRecords(files, format, reading)) yield encodeAll(records);
  }
  for await (const batch of batches()) {
    yield batch;
    options.onProgress({ label: `${intake.documents} documents read` });
  }
  within(file, () => guard.finish());
}
