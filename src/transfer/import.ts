import { invalid, MaprError } from '../base/errors.ts';
import { lazyModule } from '../base/lazy.ts';
import { type Document, type EncodedDocument, encodeDocument, keyBytes } from '../ojai/document.ts';
import { type FieldPath, formatFieldPath, valueAt } from '../ojai/field-path.ts';
import { writeJson } from '../ojai/json-writer.ts';
import { fitsWhole, isNumeric } from '../ojai/numbers.ts';
import { valuesEqual } from '../ojai/order.ts';
import { describeType, type Value } from '../ojai/value.ts';
import type { LoadCounts } from '../tables/document-writer.ts';
import { type Load, loadDocuments } from '../tables/load.ts';
import type { Tables } from '../tables/tables.ts';
import { DocumentStream } from './document-stream.ts';
import { unzipped } from './gzip.ts';
import type { ByteSource } from './sources.ts';
import { TextDecoding } from './text-decoding.ts';

const uuid = lazyModule<typeof import('uuid')>('uuid');

export interface Progress {
  readonly label: string;
  /** From 0 to 1, where the total is known. */
  readonly fraction?: number | undefined;
}

export interface ImportOptions extends Pick<Load, 'path' | 'ifMissing' | 'isBulk'> {
  readonly sources: readonly ByteSource[];
  /** The field that is copied to `_id`. */
  readonly idField?: FieldPath | undefined;
  readonly generatesIds?: boolean;
  /** What to tell someone whose documents have no usable id. */
  readonly idHint: string;
  /** Whether a whole number that a DOUBLE would change becomes a LONG or a DECIMAL, or is rounded. */
  readonly keepsLongNumbers: boolean;
  readonly encoding?: string | undefined;
  onProgress(progress: Progress): void;
}

export interface ImportCounts extends LoadCounts {
  /** Whole numbers that a DOUBLE cannot hold. */
  readonly longNumbers: number;
  /** Documents whose own `_id` gave way to the id field. */
  readonly overriddenIds: number;
}

function exactNumber(digits: string): Value {
  const value = BigInt(digits);
  return fitsWhole('long', value) ? { type: 'long', value } : { type: 'decimal', value: digits };
}

function idOf(document: Document, { idField, generatesIds, idHint, keepsLongNumbers }: ImportOptions): Value {
  const name = formatFieldPath(idField ?? ['_id']);
  const found = idField ? valueAt(document, idField) : document.get('_id');
  // Time-ordered, so the documents read back in the order of the file.
  if (generatesIds && (found === undefined || found === null)) return document.get('_id') ?? uuid().v7();
  if (found === undefined) throw invalid(`the document has no ${name}`, idHint);
  if (typeof found === 'string' || keyBytes(found)) return found;
  if (
    idField &&
    typeof found === 'number' &&
    !Number.isSafeInteger(found) &&
    Number.isInteger(found) &&
    !keepsLongNumbers
  ) {
    // Once rounded, different ids could come to be the same.
    throw invalid(
      `${name} is too long a number to be read exactly`,
      'put it in double quotes, or use "maprlite import"',
    );
  }
  if (idField && isNumeric(found)) return writeJson(found, { withTags: false, pretty: false });
  throw invalid(`${name} holds ${describeType(found)}, which cannot be an id`, idHint);
}

/** Streams JSON files into a table, all or nothing. */
export async function importDocuments(tables: Tables, options: ImportOptions): Promise<ImportCounts> {
  const { sources, onProgress } = options;
  const counts = { documents: 0, bytes: 0, longNumbers: 0, overriddenIds: 0 };
  const totalBytes = sources.reduce((total, { size }) => total + (size ?? Number.NaN), 0);

  function* counted(source: ByteSource): Generator<Buffer> {
    for (const piece of source.read()) {
      counts.bytes += piece.length;
      onProgress({ label: `${counts.documents} documents read`, fraction: counts.bytes / totalBytes || undefined });
      yield piece;
    }
  }

  function encode(document: Document, longNumbers: number, keepsKeyOrder: boolean): EncodedDocument {
    const [ownId, id] = [document.get('_id'), idOf(document, options)];
    const isItsOwnText = isNumeric(ownId) && formatFieldPath(options.idField ?? []) === '_id';
    if (ownId !== undefined && ownId !== null && !valuesEqual(ownId, id) && !isItsOwnText) counts.overriddenIds++;
    counts.documents++;
    counts.longNumbers += longNumbers;
    return encodeDocument(document.set('_id', id), keepsKeyOrder);
  }

  async function* batchesOf(source: ByteSource, keepsKeyOrder: boolean): AsyncGenerator<EncodedDocument[]> {
    const decoding = new TextDecoding(options.encoding);
    const stream = new DocumentStream(source.name, {
      convert: (document, longNumbers) => encode(document, longNumbers, keepsKeyOrder),
      inexact: options.keepsLongNumbers ? exactNumber : Number,
    });
    const read = (piece?: Buffer): EncodedDocument[] => {
      const { text, fault } = decoding.decode(piece);
      if (fault) throw stream.failAfter(text, fault);
      return stream.push(text);
    };
    try {
      for await (const piece of unzipped(counted(source))) yield read(piece);
      yield read().concat(stream.end());
    } catch (error) {
      throw error instanceof MaprError && !error.details.place ? error.within(source.name) : error;
    }
  }

  const loaded = await loadDocuments(tables, {
    ...options,
    async *batches(keepsKeyOrder) {
      for (const source of sources) yield* batchesOf(source, keepsKeyOrder);
    },
    onStaged: (count) => onProgress({ label: `writing ${count} documents`, fraction: 1 }),
  });
  return { ...loaded, longNumbers: counts.longNumbers, overriddenIds: counts.overriddenIds };
}
