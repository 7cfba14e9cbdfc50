// Finds the list of records inside a wrapper object. Web services often wrap theirs, as in {"page":1,"results":[...]}.
import { invalid, invalidAt, type MaprError } from '../../base/errors.ts';
import { type FieldPath, formatFieldPath, isSamePath, type Step } from '../../ojai/field-path.ts';
import { type JsonReader, nestedTooDeeply } from '../../ojai/json-reader.ts';
import { isMap, MAX_NESTING, type ValueMap } from '../../ojai/value.ts';

// A hint names no more than this many lists.

const MAX_NAMED = 5;
const [COMMA, OPEN_ARRAY, CLOSE_ARRAY, OPEN_MAP, CLOSE_MAP] = [0x2c, 0x5b, 0x5d, 0x7b, 0x7d];

/** The paths of a document's lists of maps, apart from those inside other lists. */
export function listsOfRecords(map: ValueMap, path: FieldPath = [], found: string[] = []): string[] {
  for (const [name, value] of map) {
    if (found.length === MAX_NAMED) break;
    if (isMap(value)) listsOfRecords(value, [...path, name], found);
    else if (Array.isArray(value) && value.length > 0 && value.every(isMap))
      found.push(formatFieldPath([...path, name]));
  }
  return found;
}

export function noSuchList(path: FieldPath, lists: readonly string[]): MaprError {
  const hint = lists.length > 0 ? `give --records one of ${lists.join(', ')}` : 'leave out --records';
  return invalid(`there is no list ${formatFieldPath(path)}`, hint);
}

interface Level {
  readonly closer: number;
  /** Undefined inside an array, where no list is looked for. */
  readonly path: FieldPath | undefined;
  hasItems: boolean;
}

/** Passes over the text around the list of records. It keeps none of it, so a wrapper may have any size. */
export class Wrapper {
  private readonly levels: Level[] = [];
  private lists: string[] = [];
  private isFound = false;

  constructor(private readonly wanted: FieldPath) {}

  get isOpen(): boolean {
    return this.levels.length > 0;
  }

  /**
   * Reads one bracket or member, and returns whether that opened the list of records. A step that fails changes
   * nothing, so it can be tried again with more text.
   */
  step(reader: JsonReader): boolean {
    const level = this.levels.at(-1);
    if (!level) {
      if (!reader.take(OPEN_MAP)) throw notAnObject(reader);
      [this.lists, this.isFound] = [[], false];
      this.levels.push({ closer: CLOSE_MAP, path: [], hasItems: false });
      return false;
    }
    if (reader.take(level.closer)) {
      if (this.levels.length === 1 && !this.isFound) throw noSuchList(this.wanted, this.lists);
      this.levels.pop();
      return false;
    }
    if (level.hasItems && !reader.take(COMMA)) throw reader.unexpected(`"," or "${String.fromCharCode(level.closer)}"`);
    const name: Step | undefined = level.closer === CLOSE_MAP ? reader.readKey() : undefined;
    const opensList = this.passValue(reader, level.path && name !== undefined ? [...level.path, name] : undefined);
    level.hasItems = true;
    return opensList;
  }

  private passValue(reader: JsonReader, path: FieldPath | undefined): boolean {
    if (this.levels.length > MAX_NESTING) throw nestedTooDeeply();
    if (reader.take(OPEN_MAP)) this.levels.push({ closer: CLOSE_MAP, path, hasItems: false });
    else if (reader.take(OPEN_ARRAY)) {
      if (path && isSamePath(path, this.wanted)) {
        this.isFound = true;
        return true;
      }
      if (path && this.lists.length < MAX_NAMED) this.lists.push(formatFieldPath(path));
      this.levels.push({ closer: CLOSE_ARRAY, path: undefined, hasItems: false });
    } else {
      reader.readValue();
      // A number at the end of the text may have more digits.
      if (reader.peek() === -1) throw reader.unexpected('"," or a closing bracket');
    }
    return false;
  }
}

function notAnObject(reader: JsonReader): MaprError {
  const { message } = reader.unexpected('the object that holds the list of --records');
  return invalidAt(reader.text, reader.at, message, 'leave out --records for a file that is itself a list');
}
