import { invalid } from '../../../base/errors.ts';
import { quote } from '../../../base/text.ts';
import { idOfKey, parseId, rowKey } from '../../../ojai/document.ts';
import { writeJson } from '../../../ojai/json-writer.ts';
import { MAX_ID_BYTES } from '../../../ojai/value.ts';
import { type ByteRange, END, escapeByte, fromBuffer, toBuffer, unescapeBytes, utf8Of } from '../../cells/bytes.ts';
import type { TableType } from '../definition.ts';
import type { Region } from './records.ts';

const MAX_SPLITS = 10_000;

/** The row keys of a region of a binary table. */
export function keysOf({ start, end }: Region): ByteRange {
  return { start: fromBuffer(start), stop: end ? fromBuffer(end) : END };
}

/** In a JSON table, bytes that are no text can only mean a BINARY `_id`. */
function parseKey(text: string, type: TableType): Buffer {
  const id = parseId(text);
  const bytes = typeof id === 'string' ? toBuffer(unescapeBytes(utf8Of(id))) : rowKey(id).subarray(1);
  if (bytes.length === 0 || bytes.length > MAX_ID_BYTES)
    throw invalid('a split key has from 1 byte to 64 KB', 'write keys with one comma between them, as in g,p');
  const isText = typeof id === 'string' && Buffer.from(bytes.toString()).equals(bytes);
  return type === 'binary' || isText ? bytes : rowKey({ type: 'binary', value: bytes });
}

/** Reads `g,p,\x80\x00,{"$binary":"/w=="}` as row keys, in order. */
export function parseSplits(list: string, type: TableType): Buffer[] {
  return inSplitOrder(
    list.split(',').map((text) => parseKey(text.trim(), type)),
    type,
  );
}

export function inSplitOrder(splits: readonly Buffer[], type: TableType): Buffer[] {
  if (splits.length > MAX_SPLITS)
    throw invalid(`a table starts with at most ${MAX_SPLITS} split keys`, 'leave some out');
  const keys = splits.toSorted(Buffer.compare);
  const repeated = keys.find((key, at) => keys[at + 1]?.equals(key));
  if (repeated) throw invalid(`the split key ${quote(formatKey(repeated, type))} repeats`, 'give each key once');
  return keys;
}

/** The text that `parseSplits` reads as this key. */
export function formatKey(key: Buffer, type: TableType): string {
  if (type === 'binary') {
    return key.toString('latin1').replace(/[^!-~]|[,\\]|^\{/g, escapeByte);
  }
  const id = idOfKey(key);
  if (typeof id !== 'string') return writeJson(id);
  return id.replace(/[\p{Cc}\s,\\]|^\{/gu, (char) => Array.from(utf8Of(char), escapeByte).join(''));
}
