// The interface that each file format implements for SQL queries, and helpers that the readers share.
import type { Bytes, Warn } from '../../../formats/rows.ts';
import { decodeText } from '../../../formats/text-decoding.ts';
import { MAX_DOCUMENT_BYTES } from '../../../ojai/value.ts';
import { unreadable } from '../errors.ts';
import type { Options } from '../options.ts';
import type { Staged } from '../sources/source.ts';
import type { Stage } from '../staging/stage.ts';
import type { Schema } from '../syntax/schema.ts';
import type { Parameter } from '../syntax/tree.ts';

export interface FileInput {
  readonly path: string;
  readonly bytes: Bytes;
  readonly encoding: string | undefined;
  readonly warn: Warn;
}

export interface ReadRequest {
  readonly parameters: readonly Parameter[];
  readonly extension: string;
  readonly options: Options;
  readonly schema: Schema | undefined;
  readonly now: number;
  /** The columns that the query names, as it spells them. */
  readonly named: readonly string[];
  /** Whether the query names a column. */
  names(column: string): boolean;
  /** Whether the query needs a column, by name or through `*`. */
  wants(column: string): boolean;
}

export interface FileReader {
  readonly absent?: Staged['absent'];
  /** The columns that `*` leaves out. */
  readonly implicit?: readonly string[];
  /** Further names that the query uses, each with the column that it stands for. Reading fills it. */
  readonly aliases?: ReadonlyMap<string, string>;
  /** The types of the columns that it stages as text, where no schema is provided for them. */
  readonly schema?: Schema;
  /** A first look at every file, before any is read. */
  survey?(file: FileInput, stage: Stage): Promise<void>;
  read(file: FileInput, stage: Stage): Promise<void>;
}

/** Checks a table function's parameters, and gives the reader that they describe. */
export type FileFormat = (request: ReadRequest) => FileReader;

export function textIn({ path, bytes, encoding }: FileInput): AsyncIterable<string> {
  return decodeText(bytes, { name: path, encoding });
}

/**
 * Feeds a file's text to `take`, which gives the length of what it has used. The rest comes again with more text, but
 * only once that has doubled it, which keeps the work linear.
 */
export async function feedText(
  file: FileInput,
  stage: Stage,
  take: (text: string, isLast: boolean) => number,
): Promise<void> {
  let [pending, retryAtLength] = ['', 0];
  for await (const chunk of textIn(file)) {
    pending += chunk;
    if (pending.length <= retryAtLength) continue;
    pending = pending.slice(take(pending, false));
    if (stage.isFull) return;
    if (pending.length > MAX_DOCUMENT_BYTES)
      throw unreadable(
        file.path,
        'a record is longer than 32 MB',
        'look for a quote or a bracket that is never closed',
      );
    retryAtLength = Math.min(pending.length * 2, MAX_DOCUMENT_BYTES);
  }
  take(pending, true);
}

/** Every line that is not blank, with its number. */
export function feedLines(file: FileInput, stage: Stage, take: (line: string, number: number) => void): Promise<void> {
  let number = 0;
  return feedText(file, stage, (text, isLast) => {
    const lines = text.split(/\r\n?|\n/);
    const rest = isLast ? '' : (lines.pop() ?? '');
    for (const line of lines) {
      number++;
      if (line.trim() !== '' && !stage.isFull) take(line, number);
    }
    return text.length - rest.length;
  });
}

/** Renames the columns whose names are already taken, ignoring case. */
export function distinctNames(names: readonly string[], rename: (name: string, attempt: number) => string): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    let free = name;
    for (let attempt = 0; taken.has(free.toLowerCase()); attempt++) free = rename(name, attempt);
    taken.add(free.toLowerCase());
    return free;
  });
}
