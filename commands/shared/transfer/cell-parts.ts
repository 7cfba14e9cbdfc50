import { invalid, within } from '../../../src/base/errors.ts';
import { plural, quote } from '../../../src/base/text.ts';
import { type Args, type ParamType, param } from '../../../src/core/command.ts';
import { type Output, type Row, say } from '../../../src/core/output.ts';
import { integer } from '../../../src/core/param-types.ts';
import { type Bytes, unescapeBytes, utf8Of } from '../../../src/datasets/cells/bytes.ts';
import { columnOf, MAX_TIMESTAMP } from '../../../src/datasets/cells/cell.ts';
import type { CellCounts } from '../../../src/datasets/cells/load.ts';
import type { CellQuery } from '../../../src/datasets/cells/scan.ts';
import type { TableType } from '../../../src/datasets/table/definition.ts';
import { timestampOf } from '../../../src/services/transfer/cells/tsv.ts';

// What the transfer commands share for binary tables.

/** A value whose meaning depends on the type of a table, which is not known while the words are read. */
export interface EitherWay<T> {
  forJson(): T;
  readonly typed: string;
}

export function eitherWay<T>(type: ParamType<T>, flag: string): ParamType<EitherWay<T>> {
  return {
    ...type,
    parse: (typed, context) => ({ typed, forJson: () => within(flag, () => type.parse(typed, context)) }),
  };
}

/** `\xHH` is a byte. */
export function typedBytes(typed: string): Bytes {
  return unescapeBytes(utf8Of(typed));
}

export const cellTimestamp: ParamType<bigint> = {
  placeholder: 'timestamp',
  parse(typed) {
    const timestamp = timestampOf(typed);
    if (timestamp !== undefined) return timestamp;
    throw invalid(`${quote(typed)} is not a timestamp`, 'give milliseconds since 1970, from 0 up');
  },
};

export const versionParams = {
  maxversions: param(integer(1), 'Only this many versions of each column; by default all (binary tables)'),
  starttime: param(cellTimestamp, 'Only versions from this timestamp on (binary tables)'),
  endtime: param(cellTimestamp, 'Only versions before this timestamp (binary tables)'),
};

export function cellQueryOf(args: Args<typeof versionParams> & { columns?: EitherWay<unknown> }): CellQuery {
  const { columns, maxversions = Number.POSITIVE_INFINITY, starttime = 0n, endtime = MAX_TIMESTAMP + 1n } = args;
  if (starttime > endtime) throw invalid('-starttime is after -endtime', 'swap them');
  return {
    columns: columns?.typed.split(',').map((name) => columnOf(typedBytes(name.trim()))),
    versions: maxversions,
    timeRange: [starttime, endtime],
  };
}

/** `params` holds the flags that mean nothing for this type of table. */
export function refuseFlags(
  params: object,
  args: object,
  type: TableType,
  dashes: string,
  hint = 'leave it out',
): void {
  const given = Object.keys(params).find((name) => name in args);
  if (given) throw invalid(`${dashes}${given} does not apply to a ${type === 'json' ? 'JSON' : type} table`, hint);
}

export function reportCells(verb: string, table: string, counts: CellCounts, more: Row = {}): Output {
  return say(`${verb} ${plural(counts.cells, 'cell')} of ${plural(counts.rows, 'row')} into ${table}.`, {
    table,
    ...counts,
    ...more,
  });
}
