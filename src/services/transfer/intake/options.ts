// The options that every reader of an import shares.
import type { Load } from '../../../datasets/documents/load.ts';
import type { Format } from '../../../formats/detect.ts';
import type { RecordOptions } from '../../../formats/records.ts';
import type { Shape } from '../../../formats/shape.ts';
import type { FieldPath } from '../../../ojai/field-path.ts';
import type { ByteSource } from '../sources.ts';
import type { RefusedRecords } from './refused.ts';

export interface Progress {
  readonly label: string;
  /** From 0 to 1, where the total is known. */
  readonly fraction?: number | undefined;
}

export interface ImportSource extends ByteSource {
  /** Fields that its folders give to each record, as in `year=2024/`. */
  readonly partition?: ReadonlyMap<string, string>;
}

export interface ImportOptions
  extends Pick<Load, 'path' | 'ifMissing' | 'isBulk'>,
    Omit<RecordOptions, 'inexact' | 'checkColumns'> {
  readonly sources: readonly ImportSource[];
  /** If this is not given, the format detected in the first source applies to all. */
  readonly format?: Format | undefined;
  /** May refuse the format before anything is loaded. */
  checkFormat?(format: Format): void;
  /** The list that holds the records of each top-level object. With the empty path, that object is the record. */
  readonly records?: FieldPath | undefined;
  /** The field that is copied to `_id`. */
  readonly idField?: FieldPath | undefined;
  readonly generatesIds?: boolean;
  /** What to tell someone whose documents have no usable id. */
  readonly idHint: string;
  /** Whether a whole number that a DOUBLE would change becomes a LONG or a DECIMAL, or is rounded. */
  readonly keepsLongNumbers: boolean;
  /** Collects the bad records. Without it, the first bad record ends the import. */
  readonly refused?: RefusedRecords | undefined;
  /** Is shown each valid document. */
  readonly shape?: Shape | undefined;
  onProgress(progress: Progress): void;
}
