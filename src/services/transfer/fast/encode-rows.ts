// Encodes a block of a table's rows on whichever thread is free.
import { MaprError } from '../../../base/errors.ts';
import { type Batch, batchOf } from '../../../datasets/documents/staging.ts';
import { recordsIn, type TableLayout } from '../../../formats/table/spooled-rows.ts';
import { addPartition, type EncodingRules, Intake } from '../intake/intake.ts';
import type { ImportSource } from '../intake/options.ts';

export interface RowOptions extends Omit<EncodingRules, 'shape'> {
  readonly layout: TableLayout;
  readonly keepsKeyOrder: boolean;
  /** By the name of the file. */
  readonly partitions: ReadonlyMap<string, ImportSource['partition']>;
}

export interface EncodedRows extends Batch {
  readonly overriddenIds: number;
}

/** Gives up on a block that has a bad row, since only the main thread can report that or set it aside. */
export function encodeRows(block: Buffer, options: RowOptions, idTime?: number): EncodedRows | undefined {
  const intake = new Intake(options, options.keepsKeyOrder, idTime);
  try {
    const documents = recordsIn(block, options.layout).map((record) => {
      const document = record.read();
      addPartition(document, options.partitions.get(record.file));
      return intake.encodeForeign(document, 0);
    });
    return { ...batchOf(documents), overriddenIds: intake.overriddenIds };
  } catch (error) {
    if (error instanceof MaprError) return undefined;
    throw error;
  }
}
