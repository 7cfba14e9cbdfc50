import { plural, quote } from '../../../base/text.ts';
import { re2 } from '../../../ojai/patterns.ts';
import type { TypeName, ValueMap } from '../../../ojai/value.ts';
import { notValid, unreadable } from '../errors.ts';
import { settingsOf } from '../sources/parameters.ts';
import { type FileFormat, type FileReader, feedLines, type ReadRequest } from './format.ts';

export interface LogFormat {
  /** What a line has to be, for a message. */
  readonly description: string;
  readonly columns: readonly (readonly [name: string, kind: TypeName, elementKind?: TypeName])[];
  /** So many lines of a file may fail to match; any number, if it is negative. */
  readonly maxErrors: number;
  parse(line: string): ValueMap | undefined;
}

/** A line that does not match becomes a row only if the query asks for such lines. */
export function logReader({ names }: ReadRequest, { description, columns, maxErrors, parse }: LogFormat): FileReader {
  const wantsUnmatched = names('_unmatched_rows') || names('_matched');
  return {
    implicit: ['_raw', '_matched', '_unmatched_rows'],
    async read(file, stage) {
      let errors = 0;
      for (const column of columns) stage.declare(...column);
      await feedLines(file, stage, (line, number) => {
        const parsed = parse(line);
        if (!parsed && !wantsUnmatched && ++errors > maxErrors && maxErrors >= 0) {
          const hint = 'pass over such lines with maxErrors => -1, or select _unmatched_rows to see them';
          throw unreadable(`${file.path}:${number}`, `${quote(line)} does not match ${description}`, hint);
        }
        const record = parsed ?? new Map();
        if (names('_raw')) record.set('_raw', line);
        if (wantsUnmatched) record.set('_matched', parsed !== undefined).set('_unmatched_rows', parsed ? null : line);
        if (parsed || wantsUnmatched) stage.add(record);
      });
      if (errors > 0) file.warn(`${file.path}: skipped ${plural(errors, 'line')} that did not match`);
    },
  };
}

/** Gives the groups of a line that matches as a whole. */
export function lineMatcher(source: string): {
  groupCount: number;
  groupsOf(line: string): (string | null)[] | undefined;
} {
  try {
    const regex = re2().RE2JS.compile(source);
    const groupCount = regex.groupCount();
    return {
      groupCount,
      groupsOf(line) {
        const match = regex.matcher(line);
        return match.matches() ? Array.from({ length: groupCount }, (_, at) => match.group(at + 1)) : undefined;
      },
    };
  } catch (error) {
    if (!(error instanceof re2().RE2JSException)) throw error;
    throw notValid(error.message, "the syntax is Java's, without back-references, look-around and possessive repeats");
  }
}

export const logRegex: FileFormat = (request) => {
  const { columns: declared = [], properties = {} } = request.schema ?? {};
  const {
    regex = properties['drill.logRegex.regex']?.replaceAll('\\\\', '\\'),
    maxErrors = Number(properties['drill.logRegex.maxErrors'] ?? 10),
  } = settingsOf({ regex: 'regex', maxErrors: 'whole' } as const, request.parameters);
  const { groupCount, groupsOf } = lineMatcher(regex ?? '');
  if (groupCount === 0) throw notValid('logRegex needs a regex with a group', "write regex => '(\\\\d+) (.*)'");
  const names = Array.from({ length: groupCount }, (_, at) => declared[at]?.name ?? `field_${at}`);
  return logReader(request, {
    description: 'the regex',
    columns: declared.length > 0 ? names.map((name) => [name, 'string']) : [['columns', 'array', 'string']],
    maxErrors,
    parse(line) {
      const groups = groupsOf(line);
      if (!groups || declared.length > 0) return groups && new Map(names.map((name, at) => [name, groups[at] ?? null]));
      return new Map([['columns', groups.map((group) => group ?? '')]]);
    },
  });
};

/** Labelled tab-separated values. An empty value, or `-`, is NULL. */
export const ltsv: FileFormat = (request) =>
  logReader(request, {
    description: 'label:value, with tabs between the fields',
    columns: [],
    maxErrors: settingsOf({ maxErrors: 'whole' } as const, request.parameters).maxErrors ?? 0,
    parse(line) {
      const record: ValueMap = new Map();
      for (const field of line.split('\t').filter((each) => each.trim() !== '')) {
        const colon = field.indexOf(':');
        if (colon < 1) return undefined;
        record.set(field.slice(0, colon).trim(), field.slice(colon + 1).replace(/^-$/, '') || null);
      }
      return record;
    },
  });
