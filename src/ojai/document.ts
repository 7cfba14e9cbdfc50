// Documents and their ids: validating a document, encoding it for storage, and converting between `_id` and row key.
import { Errno, invalid, MaprError } from '../base/errors.ts';
import { releaseMemoryIfLarge } from '../base/memory.ts';
import { quote } from '../base/text.ts';
import { parseJson, parseStored } from './json-reader.ts';
import { writeJson, writeStoredJson } from './json-writer.ts';
import { bytesOf, describeType, isMap, MAX_DOCUMENT_BYTES, MAX_ID_BYTES, type Value, type ValueMap } from './value.ts';

export type Document = ValueMap;

/** A document that has passed every check, in the form in which it is stored. */
export interface EncodedDocument {
  readonly key: Buffer;
  readonly json: string;
}

export function asDocument(value: Value): Document {
  if (isMap(value)) return value;
  throw invalid(`a document is a JSON object, not ${describeType(value)}`, 'write it as {"_id":"...", ...}');
}

/** Parses a stored document. It must not be used on user input, because it has no limit on the number of values. */
export function parseDocument(json: string): Document {
  return asDocument(parseStored(json));
}

/** Starts the key of a BINARY id. UTF-8 never has this byte, so such keys differ from all STRING keys and sort last. */
const BINARY_MARK = Buffer.of(0xff);

/** The row key of a STRING or a BINARY; nothing else can be an id. */
export function keyBytes(id: Value | undefined): Buffer | undefined {
  const bytes = bytesOf(id);
  return typeof id === 'string' ? Buffer.from(id) : bytes && Buffer.concat([BINARY_MARK, bytes]);
}

export function idOfKey(key: Buffer): Value {
  return key[0] === BINARY_MARK[0] ? { type: 'binary', value: key.subarray(1) } : key.toString();
}

/** Parses an id as a user typed it. Any text is a STRING id, except `{"$binary":"..."}`. */
export function parseId(typed: string): Value {
  return /^\{\s*"\$binary"\s*:/.test(typed) ? parseJson(typed) : typed;
}

/** Returns the row key of an `_id`, or throws if the id is missing or invalid. */
export function rowKey(id: Value | undefined): Buffer {
  if (id === undefined) throw invalid('the document has no _id', 'add an "_id" field, or give --id');
  const key = keyBytes(id);
  if (!key) throw invalid(`_id must be a STRING or a BINARY, not ${describeType(id)}`, 'put the id in double quotes');
  const { length } = bytesOf(id) ?? key;
  if (length === 0) throw invalid('_id is empty', 'give it at least one character');
  if (length <= MAX_ID_BYTES) return key;
  throw new MaprError(Errno.tooBig, `_id has ${length} bytes, more than the limit of 64 KB`, {
    hint: 'use a shorter id, such as a hash of this one',
  });
}

export function describeId(id: Value): string {
  return typeof id === 'string' ? quote(id) : writeJson(id).slice(0, 100);
}

export function documentTooLarge(): MaprError {
  return new MaprError(Errno.tooBig, 'the document is larger than the limit of 32 MB', {
    hint: 'split it into several documents, or store the bulk of it as a file',
  });
}

export function encodeDocument(document: Document, keepsKeyOrder: boolean): EncodedDocument {
  const key = rowKey(document.get('_id'));
  const json = writeStoredJson(document, !keepsKeyOrder);
  if (json.length * 3 > MAX_DOCUMENT_BYTES && Buffer.byteLength(json) > MAX_DOCUMENT_BYTES) throw documentTooLarge();
  releaseMemoryIfLarge(json.length);
  return { key, json };
}
