import { invalid } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { idOfKey, parseId, rowKey } from '../../ojai/document.ts';
import { writeJson } from '../../ojai/json-writer.ts';
import { MAX_ID_BYTES } from '../../ojai/value.ts';
import type { TableType } from '../definition.ts';

const MAX_SPLITS = 10_000;
const BYTE_ESCAPE = /\\x([\da-f]{2})/gi;

function unescapeBytes(text: string): Buffer {
  const latin = Buffer.from(text).toString('latin1');
  return Buffer.from(
    latin.replace(BYTE_ESCAPE, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16))),
    'latin1',
  );
}

/** In a JSON table, bytes that are no text can only mean a BINARY `_id`. */
function parseKey(text: string, type: TableType): Buffer {
  const id = parseId(text);
  const bytes = typeof id === 'string' ? unescapeBytes(id) : rowKey(id).subarray(1);
  if (bytes.length === 0 || bytes.length > MAX_ID_BYTES)
    throw invalid('a split key has from 1 byte to 64 KB', 'write keys with one comma between them, as in g,p');
  const isText = typeof id === 'string' && Buffer.from(bytes.toString()).equals(bytes);
  return type === 'binary' || isText ? bytes : rowKey({ type: 'binary', value: bytes });
}

/** Reads `g,p,\x80\x00,{"$binary":"/w=="}` as row keys, in order. */
export function parseSplits(list: string, type: TableType): Buffer[] {
  const texts = list.split(',');
  if (texts.length > MAX_SPLITS)
    throw invalid(`a table starts with at most ${MAX_SPLITS} split keys`, 'leave some out');
  const keys = texts.map((text) => parseKey(text.trim(), type)).sort(Buffer.compare);
  const repeated = keys.find((key, at) => keys[at + 1]?.equals(key));
  if (repeated) throw invalid(`the split key ${quote(formatKey(repeated, type))} repeats`, 'give each key once');
  return keys;
}

function escapeBytes(bytes: Buffer): string {
  return Array.from(bytes, (byte) => `\\x${byte.toString(16).padStart(2, '0').toUpperCase()}`).join('');
}

/** The text that `parseSplits` reads as this key. */
export function formatKey(key: Buffer, type: TableType): string {
  if (type === 'binary') {
    return key.toString('latin1').replace(/[^!-~]|[,\\]|^\{/g, (char) => escapeBytes(Buffer.from(char, 'latin1')));
  }
  const id = idOfKey(key);
  if (typeof id !== 'string') return writeJson(id);
  return id.replace(/[\p{Cc}\s,\\]|^\{/gu, (char) => escapeBytes(Buffer.from(char)));
}
