import { isAscii } from 'node:buffer';
import { invalid, MaprError } from '../base/errors.ts';
import { countCharacters } from '../base/text.ts';
import { DocumentStream } from '../formats/json/document-stream.ts';
import { TextDecoding } from '../formats/text-decoding.ts';
import { type Document, encodeDocument, keyBytes } from '../ojai/document.ts';
import { type FieldPath, formatFieldPath, valueAt } from '../ojai/field-path.ts';
import { writeJson } from '../ojai/json-writer.ts';
import { exactNumber, isNumeric } from '../ojai/numbers.ts';
import { valuesEqual } from '../ojai/order.ts';
import { typeOfTag } from '../ojai/tags.ts';
import { describeType, type Value } from '../ojai/value.ts';
import type { LoadCounts } from '../tables/document-writer.ts';
import { type Load, loadDocuments } from '../tables/load.ts';
import { type Batch, batchOf } from '../tables/staging.ts';
import type { Tables } from '../tables/tables.ts';
import { inBlocks } from './fast/blocks.ts';
import { TwoCores } from './fast/two-cores.ts';
import { unzipped } from './gzip.ts';
import { newId } from './import-values.ts';
import type { ByteSource } from './sources.ts';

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

function charactersOnLastLine(block: Buffer): number {
  const line = block.subarray(block.lastIndexOf(0x0a) + 1);
  return isAscii(line) ? line.length : countCharacters(line.toString());
}

function idOf(document: Document, { idField, generatesIds, idHint, keepsLongNumbers }: ImportOptions): Value {
  const name = formatFieldPath(idField ?? ['_id']);
  const found = idField ? valueAt(document, idField) : document.get('_id');
  if (generatesIds && (found === undefined || found === null)) return document.get('_id') ?? newId();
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

  function encode(document: Document, longNumbers: number, keepsKeyOrder: boolean): string {
    const [ownId, id] = [document.get('_id'), idOf(document, options)];
    const isItsOwnText = isNumeric(ownId) && formatFieldPath(options.idField ?? []) === '_id';
    if (ownId !== undefined && ownId !== null && !valuesEqual(ownId, id) && !isItsOwnText) counts.overriddenIds++;
    counts.documents++;
    counts.longNumbers += longNumbers;
    return encodeDocument(document.set('_id', id), keepsKeyOrder).json;
  }

  async function* batchesOf(source: ByteSource, keepsKeyOrder: boolean, cores: TwoCores): AsyncGenerator<Batch> {
    const decoding = new TextDecoding(options.encoding);
    const stream = new DocumentStream(source.name, {
      convert: (document, longNumbers) => encode(document, longNumbers, keepsKeyOrder),
      inexact: options.keepsLongNumbers ? exactNumber : Number,
    });
    const read = (piece?: Buffer): string[] => {
      const { text, fault } = decoding.decode(piece);
      if (fault) throw stream.failAfter(text, fault);
      return stream.push(text);
    };
    try {
      for await (const { block, transcoded } of cores.transcode(inBlocks(unzipped(counted(source))))) {
        if (!transcoded || !decoding.isUtf8 || !stream.expects(transcoded.isInArray)) {
          yield batchOf(read(block));
          continue;
        }
        stream.skip(transcoded.lineEnds, charactersOnLastLine(block));
        counts.documents += transcoded.count;
        counts.longNumbers += transcoded.longNumbers;
        yield transcoded;
      }
      yield batchOf(read().concat(stream.end()));
    } catch (error) {
      throw error instanceof MaprError && !error.details.place ? error.within(source.name) : error;
    }
  }

  const loaded = await loadDocuments(tables, {
    ...options,
    async *batches(keepsKeyOrder) {
      const { idField, keepsLongNumbers, generatesIds = false } = options;
      // No key holds a NUL, so a path through an array finds nothing there, and is left to the ordinary reader.
      const names = idField?.map((step) => (typeof step === 'string' && !typeOfTag(step) ? step : '\0'));
      const isPlainPath = !names?.includes('\0');
      const cores = new TwoCores({
        keepsKeyOrder,
        keepsLongNumbers,
        idField: names,
        generatesIds: generatesIds && isPlainPath,
      });
      try {
        for (const source of sources) yield* batchesOf(source, keepsKeyOrder, cores);
      } finally {
        cores.close();
      }
    },
    onStaged: (count) => onProgress({ label: `writing ${count} documents`, fraction: 1 }),
  });
  return { ...loaded, longNumbers: counts.longNumbers, overriddenIds: counts.overriddenIds };
}
