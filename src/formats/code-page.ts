import { isAscii, isUtf8 } from 'node:buffer';

// Bytes are searched as Latin-1 text, in which each is the character of its number.

/** What Western European text in Windows-1252 does not hold. */
const NOT_WESTERN = new RegExp(
  [
    // Bytes that the code page leaves out.
    '[\\x81\\x8d\\x8f\\x90\\x9d]',
    // UTF-8 for accented letters, Cyrillic, punctuation, a byte-order mark or an emoji.
    '[\\xc2\\xc3\\xc5\\xd0\\xd1][\\x80-\\xbf]|\\xe2[\\x80-\\x9e][\\x80-\\xbf]|\\xef\\xbb\\xbf|\\xf0\\x9f',
    // A word of another script. A row of one symbol is none, nor are quotation marks set off by no-break spaces.
    '([\\x80-\\x9f\\xa1-\\xff])(?!\\1)[\\x80-\\x9f\\xa1-\\xff]{3}',
  ].join('|'),
);

/** The offset of the first byte that is not ASCII, or -1. */
export function firstHighByte(bytes: Buffer): number {
  return isAscii(bytes) ? -1 : bytes.findIndex((byte) => byte >= 0x80);
}

/** Whether a whole UTF-8 character starts at `offset`; undefined if the bytes end too soon to tell. */
export function startsUtf8(bytes: Buffer, offset: number): boolean | undefined {
  const lead = bytes[offset] ?? 0;
  const length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
  const character = bytes.subarray(offset, offset + length);
  if (character.length === length) return isUtf8(character);
  return character.subarray(1).every((byte) => byte >> 6 === 2) ? undefined : false;
}

/** The offset of the last byte of the first sign that the text is in some other encoding, or -1. */
export function firstSignOfOtherEncoding(bytes: Buffer): number {
  const found = isAscii(bytes) ? null : NOT_WESTERN.exec(bytes.toString('latin1'));
  if (!found) return -1;
  const last = found.index + found[0].length - 1;
  // A shorter sign may end inside this one, and a reader of small pieces would meet it first.
  const inner = firstSignOfOtherEncoding(bytes.subarray(found.index, last));
  return inner < 0 ? last : found.index + inner;
}
