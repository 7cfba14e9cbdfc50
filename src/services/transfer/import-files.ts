// Imports files into a JSON table. `intake/` reads and validates the records, and a bulk load writes them.
import { within } from '../../base/errors.ts';
import { sumOf } from '../../base/iterate.ts';
import { releaseMemoryIfLarge } from '../../base/memory.ts';
import { loadDocuments, planLoad } from '../../datasets/documents/load.ts';
import { type Batch, Staging } from '../../datasets/documents/staging.ts';
import type { LoadCounts } from '../../datasets/documents/writer.ts';
import type { Tables } from '../../datasets/table/tables.ts';
import { detectFormat, type Format } from '../../formats/detect.ts';
import { statement } from '../../storage/sqlite/bindings.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import { Intake } from './intake/intake.ts';
import { jsonBatches } from './intake/json.ts';
import { type OpenFile, openFiles } from './intake/open.ts';
import type { ImportOptions } from './intake/options.ts';
import { recordBatches } from './intake/records.ts';

export type ImportCounts = LoadCounts & Pick<Intake, 'longNumbers' | 'overriddenIds'>;

async function* batchesOf(intake: Intake): AsyncGenerator<Batch> {
  const { sources, encoding, refused, onProgress, checkFormat } = intake.options;
  const totalBytes = sumOf(sources.map(({ size }) => size ?? Number.NaN));
  let [bytes, longest] = [0, 0];
  const rest = openFiles(sources, (count) => {
    bytes += count;
    const label = intake.documents > 0 ? `${intake.documents} documents read` : 'reading';
    onProgress({ label, fraction: bytes / totalBytes || undefined });
  });
  try {
    const next = await rest.next();
    if (next.done) return;
    const first = next.value;
    const format: Format =
      intake.options.format ?? within(first.name, () => detectFormat(first.name, first.start, encoding));
    checkFormat?.(format);
    const files = (async function* (): AsyncGenerator<OpenFile> {
      yield first;
      yield* rest;
    })();
    const batches =
      format === 'json' || format === 'mongo' ? jsonBatches(files, intake) : recordBatches(files, format, intake);
    for await (const batch of batches) {
      longest = Math.max(longest, batch.documents.length);
      releaseMemoryIfLarge(batch.documents.length);
      yield batch;
    }
  } finally {
    await rest.return(undefined);
  }
  releaseMemoryIfLarge(longest);
  // If no record at all is good, the cause is the file or the flags, so the import fails.
  if (refused?.firstFault && intake.documents === 0) throw refused.firstFault.within('every record is refused');
  // Refused records are saved before the table is written, so that a crash cannot lose any.
  refused?.save();
}

/** Streams files into a table, all or nothing. */
export async function importDocuments(tables: Tables, options: ImportOptions): Promise<ImportCounts> {
  const intake = new Intake(options, planLoad(tables, options).keepsKeyOrder);
  const loaded = await loadDocuments(tables, {
    ...options,
    batches: () => batchesOf(intake),
    onStaged: (count) => options.onProgress({ label: `writing ${count} documents`, fraction: 1 }),
  });
  return { ...loaded, longNumbers: intake.longNumbers, overriddenIds: intake.overriddenIds };
}

/** Reads and checks all that an import would, and leaves the table alone. */
export function dryRunImport(tables: Tables, options: ImportOptions): Promise<Omit<ImportCounts, 'replaced'>> {
  const { volume, keepsKeyOrder } = planLoad(tables, options);
  return withStaged(volume.db, options, keepsKeyOrder, async () => {});
}

/** Reads, validates and stages every record, and passes the staged documents to `use`. */
export async function withStaged(
  db: Database,
  options: ImportOptions,
  keepsKeyOrder: boolean,
  use: (staging: Staging) => Promise<void>,
): Promise<Omit<ImportCounts, 'replaced'>> {
  const intake = new Intake(options, keepsKeyOrder);
  const staging = new Staging(db);
  try {
    for await (const batch of batchesOf(intake)) staging.add(batch);
    const { sql, params } = statement(
      (bindings) => `SELECT count(*) AS written FROM (SELECT 1 FROM ${staging.rows(bindings)} GROUP BY id)`,
    );
    const { written } = db.one<{ written: number }>(sql, params);
    await use(staging);
    const { longNumbers, overriddenIds } = intake;
    return { written, superseded: staging.count - written, longNumbers, overriddenIds };
  } finally {
    staging.discard();
  }
}
