import { Errno, MaprError } from '../../base/errors.ts';
import { yaml } from './library.ts';

/** The parser takes up to 50 bytes of memory for each character of a part. */
export const MAX_PART_CHARACTERS = 8 << 20;
/** It takes as much for a key, a value or a mark as for so many characters. */
const TOKEN_WEIGHT = 20;

export function partTooLarge(place: string): MaprError {
  const message = `the record is longer than the limit of 8 MB of YAML, where each key, value and mark adds ${TOKEN_WEIGHT} bytes`;
  return new MaprError(Errno.tooBig, message, {
    place,
    hint: 'start each record with "---" or with "- " at the top level, or use JSON',
  });
}

/** Counts the tokens of a long part, which takes no memory, to tell whether it may be parsed. */
export function fitsParser(text: string): boolean {
  if (text.length * (TOKEN_WEIGHT + 1) <= MAX_PART_CHARACTERS) return true;
  let weight = text.length;
  for (const token of new (yaml().Lexer)().lex(text)) {
    // White space and the lexer's own markers start with a space or a control character.
    weight += token.charCodeAt(0) > 0x20 ? TOKEN_WEIGHT : 1;
    if (weight > MAX_PART_CHARACTERS) return false;
  }
  return true;
}
