// Formats documents as the lines and bytes of a JSON export.
import { mapEach } from '../../base/iterate.ts';
import { joinLines } from '../../base/text.ts';
import { parseStored } from '../../ojai/json-reader.ts';
import { type JsonStyle, writeJson } from '../../ojai/json-writer.ts';

/** Restyles compact, tagged JSON, without parsing it where nothing changes. */
export function restyle(json: string, style: JsonStyle): string {
  return style.withTags && !style.pretty ? json : writeJson(parseStored(json), style);
}

export function* asArrayLines(documents: Iterable<string>): Generator<string> {
  yield '[';
  let previous: string | undefined;
  for (const document of documents) {
    if (previous !== undefined) yield `${previous},`;
    previous = document;
  }
  if (previous !== undefined) yield previous;
  yield ']';
}

/** The bytes of a file that holds these lines. */
export function linesAsBytes(lines: Iterable<string>): Iterable<Buffer> {
  return mapEach(joinLines(lines, 1 << 18), (text) => Buffer.from(text));
}
