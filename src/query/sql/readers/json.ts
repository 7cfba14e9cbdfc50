import { Errno, MaprError } from '../../../base/errors.ts';
import { type Position, plural, positionOf } from '../../../base/text.ts';
import { JsonReader, type ReadOptions } from '../../../ojai/json-reader.ts';
import type { ValueMap } from '../../../ojai/value.ts';
import { unreadable } from '../errors.ts';
import { settingsOf } from '../sources/parameters.ts';
import type { Stage } from '../staging/stage.ts';
import { type FileFormat, type FileInput, feedText } from './format.ts';

const PARAMETERS = {
  allTextMode: 'boolean',
  readNumbersAsDouble: 'boolean',
  skipMalformedJSONRecords: 'boolean',
  escapeAnyChar: 'boolean',
  nanInf: 'boolean',
} as const;

type Modes = Readonly<Record<keyof typeof PARAMETERS, boolean>>;

const [COMMA, OPEN_ARRAY, CLOSE_ARRAY, OPEN_MAP] = [0x2c, 0x5b, 0x5d, 0x7b];

/** JSON as Drill reads it by default. */
export const DRILL_JSON: ReadOptions = { isLenient: true, allowsNonFinite: true, readsWholeAsLong: true };

/** The reader knows nothing of the parameters that would settle a fault. */
function hintFor({ id, message, details: { hint = '' } }: MaprError): string {
  if (id === Errno.tooBig) return `${hint}; "maprlite import --records <field>" reads a wrapped list of any length`;
  if (hint.includes('no NaN')) return 'allow it with nanInf => true';
  if (message.startsWith('unknown escape')) return 'escapeAnyChar => true allows any escape';
  const mend = hint.includes('system shell') ? 'put text in double quotes' : hint;
  return `${mend}, or pass over such records with skipMalformedJSONRecords => true`;
}

/** Objects one after another, or in arrays. */
async function readRecords(file: FileInput, stage: Stage, modes: Modes): Promise<void> {
  const notation = { hasOnlyDoubles: modes.readNumbersAsDouble, hasSpaces: true };
  const options: ReadOptions = {
    ...DRILL_JSON,
    allowsAnyEscape: modes.escapeAnyChar,
    allowsNonFinite: modes.nanInf,
    readsWholeAsLong: !modes.readNumbersAsDouble,
    readsAllAsText: modes.allTextMode,
  };
  let position: Position = { line: 1, column: 1 };
  let [isInArray, skipped] = [false, 0];

  function readOne(reader: JsonReader): void {
    if (reader.take(isInArray ? CLOSE_ARRAY : OPEN_ARRAY)) isInArray = !isInArray;
    else if (!isInArray || !reader.take(COMMA)) {
      if (reader.peek() !== OPEN_MAP) throw reader.unexpected('a record, which starts with "{"');
      const end = stage.addKnown(reader.text, reader.at, notation);
      if (end === undefined) stage.add(reader.readValue() as ValueMap);
      else reader.at = end;
    }
  }

  await feedText(file, stage, (chunk, isLast) => {
    // Half of a comment or of a word could pass for something else.
    const text = isLast ? chunk : chunk.slice(0, Math.max(chunk.lastIndexOf('\n'), chunk.lastIndexOf('}')) + 1);
    const reader = new JsonReader(text, options);
    let used = 0;
    while (!stage.isFull && reader.peek() !== -1) {
      const start = reader.at;
      try {
        readOne(reader);
      } catch (error) {
        if (!(error instanceof MaprError)) throw error;
        const offset = error.details.excerpt?.offset ?? start;
        if (!isLast && offset === text.length) break;
        if (!modes.skipMalformedJSONRecords || error.id === Errno.tooBig) {
          const { line, column } = positionOf(text, offset, position);
          throw unreadable(`${file.path}:${line}:${column}`, `Error parsing JSON - ${error.message}`, hintFor(error));
        }
        // The next record starts a line, and is indented no further than this one.
        const indent = /[ \t]*$/.exec(text.slice(Math.max(0, start - 200), start))?.[0].length;
        const next = text.slice(start).search(new RegExp(`[\\r\\n][ \\t]{0,${indent}}\\{`));
        if (next < 0 && !isLast) break;
        reader.at = next < 0 ? text.length : start + next;
        skipped++;
      }
      used = reader.at;
    }
    position = positionOf(text, used, position);
    return used;
  });
  if (isInArray && !stage.isFull && !modes.skipMalformedJSONRecords)
    throw unreadable(file.path, 'Error parsing JSON - the array is never closed', 'the file may be cut short');
  if (skipped > 0) file.warn(`${file.path}: skipped ${plural(skipped, 'malformed record')}`);
}

export const json: FileFormat = ({ parameters, options }) => {
  const modes = {
    allTextMode: options.isOn('store.json.all_text_mode'),
    readNumbersAsDouble: options.isOn('store.json.read_numbers_as_double'),
    skipMalformedJSONRecords: options.isOn('store.json.reader.skip_invalid_records'),
    escapeAnyChar: options.isOn('store.json.reader.allow_escape_any_char'),
    nanInf: options.isOn('store.json.reader.allow_nan_inf'),
    ...settingsOf(PARAMETERS, parameters),
  };
  return { read: (file, stage) => readRecords(file, stage, modes) };
};
