import { isUtf8 } from 'node:buffer';
import { MaprError } from '../../../base/errors.ts';
import type { Batch } from '../../../datasets/documents/staging.ts';
import type { FieldPath } from '../../../ojai/field-path.ts';
import { exactNumber } from '../../../ojai/numbers.ts';
import { typeOfTag } from '../../../ojai/tags.ts';
import { MAX_ID_BYTES, type Value } from '../../../ojai/value.ts';
import { idSeries } from '../import-values.ts';
import { Declined, DocumentScanner } from './document-scanner.ts';
import { NO_NODE } from './element-tree.ts';
import { Element, elementLength, LONGEST_HEADER } from './jsonb.ts';

export interface TranscodeOptions {
  readonly keepsKeyOrder: boolean;
  readonly keepsLongNumbers: boolean;
  /** The names that lead to the field which is copied to `_id`. */
  readonly idField?: readonly string[] | undefined;
  readonly generatesIds: boolean;
}

export interface Transcoded extends Batch {
  readonly documents: Uint8Array<ArrayBuffer>;
  /** Whether a comma follows each document. */
  readonly isInArray: boolean;
  readonly longNumbers: number;
  readonly lineEnds: number;
}

const COMMA = 0x2c;
const ID = Buffer.from('_id');

/** Room for rewritten tokens, and for the words that are copied past the end of a payload. */
const SPARE_BYTES = 1024;

let scratch = Buffer.alloc(0);

/** No key holds a NUL, so a path through an array finds nothing there, and is left to the ordinary reader. */
export function idNamesOf(idField: FieldPath): string[] {
  return idField.map((step) => (typeof step === 'string' && !typeOfTag(step) ? step : '\0'));
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Gives a document its `_id` as its first member, where nothing about that has to be reported. */
function placeId(scanner: DocumentScanner, document: number, idPath: readonly Buffer[], newId?: () => string): void {
  const { tree } = scanner;
  const own = scanner.findKey(document, ID);
  const source = idPath.reduce((map, name) => {
    const key = map !== NO_NODE && tree.types[map] === Element.object ? scanner.findKey(map, name) : NO_NODE;
    return key === NO_NODE ? NO_NODE : key + 1;
  }, document);
  const [type, size] = [tree.types[source], tree.sizes[source] ?? 0];
  const isText = (type === Element.text || type === Element.escapedText) && size > 0 && size <= MAX_ID_BYTES;
  if (own !== NO_NODE) {
    if (source !== own + 1 || !isText) throw new Declined();
    if (tree.starts[document] === own) return;
    let before = tree.starts[document] as number;
    while (tree.nexts[before] !== own) before = tree.nexts[before] as number;
    tree.nexts[before] = tree.nexts[own] as number;
  } else {
    if (source === NO_NODE ? !newId : !isText && !(type === Element.integer && size < 16)) throw new Declined();
    const key = scanner.addScalar('"_id"');
    const id =
      source === NO_NODE && newId
        ? scanner.addScalar(`"${newId()}"`)
        : tree.add(isText ? (type as number) : Element.text, tree.starts[source] as number, size);
    const added = elementLength(tree.sizes[key] as number) + elementLength(tree.sizes[id] as number);
    tree.sizes[document] = (tree.sizes[document] as number) + added;
  }
  const first = own === NO_NODE ? tree.count - 2 : own;
  tree.nexts[first] = tree.starts[document] as number;
  tree.starts[document] = first;
}

/** Undefined if a line ends in a lone CR. */
function countLineEnds(block: Buffer): number | undefined {
  let count = 0;
  for (let at = block.indexOf(0x0a); at >= 0; at = block.indexOf(0x0a, at + 1)) count++;
  for (let at = block.indexOf(0x0d); at >= 0; at = block.indexOf(0x0d, at + 1))
    if (block[at + 1] !== 0x0a) return undefined;
  return count;
}

function transcodeAll(block: Buffer, options: TranscodeOptions, idTime?: number): Omit<Transcoded, 'lineEnds'> {
  if (scratch.length < block.length * 2 + SPARE_BYTES) scratch = Buffer.alloc(block.length * 3 + SPARE_BYTES);
  scratch[block.copy(scratch)] = 0;
  let longNumbers = 0;
  const scanner = new DocumentScanner(scratch, block.length, options.keepsKeyOrder, (digits): Value => {
    longNumbers++;
    return options.keepsLongNumbers ? exactNumber(digits) : Number(digits);
  });
  const idPath = options.idField?.map((name) => Buffer.from(name)) ?? [ID];
  const newId = options.generatesIds ? idSeries(idTime) : undefined;
  const source = viewOf(scratch);
  let output = new Uint8Array(block.length + SPARE_BYTES);
  let target = viewOf(output);
  let [end, count, commas] = [LONGEST_HEADER, 0, 0];
  for (; scanner.peek() !== 0 || scanner.at < block.length; count++) {
    const document = scanner.readDocument();
    placeId(scanner, document, idPath, newId);
    const needed = end + elementLength(scanner.tree.sizes[document] as number) + 4;
    if (needed > output.length) {
      const larger = new Uint8Array(needed * 2);
      larger.set(output);
      [output, target] = [larger, viewOf(larger)];
    }
    end = scanner.tree.write(document, source, target, end);
    if (scanner.peek() !== COMMA) continue;
    scanner.at++;
    commas++;
  }
  if (count === 0 || (commas > 0 && commas < count)) throw new Declined();
  target.setUint8(0, 0xe0 | Element.array);
  target.setUint32(1, end - LONGEST_HEADER);
  return { documents: output.subarray(0, end), count, isInArray: commas > 0, longNumbers };
}

/**
 * Turns a run of whole documents into their stored form, byte for byte as the ordinary reader and SQLite would, but
 * several times faster. It gives up on a block that has a fault, or anything that the user has to be told of.
 */
export function transcode(bytes: Uint8Array, options: TranscodeOptions, idTime?: number): Transcoded | undefined {
  const block = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const lineEnds = countLineEnds(block);
  if (lineEnds === undefined || !isUtf8(block)) return undefined;
  try {
    return { ...transcodeAll(block, options, idTime), lineEnds };
  } catch (error) {
    if (error instanceof Declined || error instanceof MaprError) return undefined;
    throw error;
  }
}
