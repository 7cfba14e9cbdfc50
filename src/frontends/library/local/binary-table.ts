// Implements the library's binary tables on a local cluster.

import { types } from 'node:util';
import { invalid } from '../../../base/errors.ts';
import { mapEach } from '../../../base/iterate.ts';
import { mistyped } from '../../../base/mistyped.ts';
import type { Cluster } from '../../../cluster/cluster.ts';
import {
  type ByteRange,
  bytesOfLong,
  END,
  greatest,
  isLong,
  least,
  startingWith,
  toBuffer,
  utf8Of,
} from '../../../datasets/cells/bytes.ts';
import { columnOf } from '../../../datasets/cells/cell.ts';
import type { Cells } from '../../../datasets/cells/cells.ts';
import { parseFilter } from '../../../datasets/cells/filters/parse.ts';
import type { CellQuery } from '../../../datasets/cells/scan.ts';
import type { BinaryTable, GetOptions, ScanOptions } from '../api/table.ts';
import { checkOptions, countArgument, resolving, results, textArgument } from '../errors.ts';
import { hasFields } from '../values.ts';
import type { Access } from './access.ts';
import { bytesArgument, columnArgument, FoundRow } from './cells.ts';

const GET_OPTIONS = ['columns', 'versions', 'timeRange', 'filter'] as const;

function longArgument(name: string, value: number | bigint): bigint {
  if ((typeof value === 'bigint' || Number.isSafeInteger(value)) && isLong(BigInt(value))) return BigInt(value);
  throw mistyped(name, 'a whole number of at most 64 bits', value);
}

function timestampArgument(value: number | bigint): bigint {
  if (value < 0) throw mistyped('a timestamp', 'a whole number from 0 up', value);
  return longArgument('a timestamp', value);
}

function queryOf({ columns, versions, timeRange, filter }: GetOptions): CellQuery {
  if (columns !== undefined && !Array.isArray(columns)) throw mistyped('columns', 'a list', columns);
  return {
    columns: columns?.length ? columns.map((column) => columnOf(bytesArgument('a column', column))) : undefined,
    versions: countArgument('versions', versions, 1),
    timeRange: timeRange && [timestampArgument(timeRange[0]), timestampArgument(timeRange[1])],
    filter: filter === undefined ? undefined : parseFilter(utf8Of(textArgument('filter', filter))),
  };
}

function rangeOf({ from = '', before, prefix = '' }: ScanOptions): ByteRange {
  const { start, stop } = startingWith(bytesArgument('prefix', prefix));
  return {
    start: greatest(start, bytesArgument('from', from)),
    stop: least(stop, before === undefined ? END : bytesArgument('before', before)),
  };
}

export function binaryTableOf(access: Access, path: string): BinaryTable {
  const cellsIn = (cluster: Cluster): Cells => cluster.cells(path);
  const write = <T>(work: (cells: Cells) => T): Promise<T> => access.write(path, (cluster) => work(cellsIn(cluster)));
  return {
    path,
    put: (key, columns, options = {}) =>
      resolving(() => {
        const { timestamp, ttlMs } = checkOptions(options, ['timestamp', 'ttlMs']);
        if (!types.isMap(columns) && !hasFields(columns)) throw mistyped('the columns', 'an object or a Map', columns);
        const row = bytesArgument('the key', key);
        const entries: [unknown, unknown][] = types.isMap(columns) ? [...columns] : Object.entries(columns);
        if (entries.length === 0) throw invalid('the put names no column', "write { 'family:qualifier': value }");
        const written = entries.map(([column, value]) => ({
          ...columnArgument(column),
          value:
            typeof value === 'bigint' ? bytesOfLong(longArgument('a value', value)) : bytesArgument('a value', value),
          timestamp: timestamp === undefined ? undefined : timestampArgument(timestamp),
          ttl: countArgument('ttlMs', ttlMs, 1),
        }));
        return write((cells) => cells.put(row, written));
      }),
    get: (key, options = {}) =>
      resolving(async () => {
        const row = bytesArgument('the key', key);
        const query = queryOf(checkOptions(options, GET_OPTIONS));
        const found = await access.read(path, (cluster) => cellsIn(cluster).get(row, query));
        return found.length > 0 ? new FoundRow(row, found) : undefined;
      }),
    scan: (options = {}) =>
      results(() => {
        const { reversed, limit } = checkOptions(options, [
          ...GET_OPTIONS,
          'from',
          'before',
          'prefix',
          'reversed',
          'limit',
        ]);
        const query = {
          ...queryOf(options),
          range: rangeOf(options),
          isReversed: reversed,
          limit: countArgument('limit', limit),
        };
        return access.scan(path, (cluster) =>
          mapEach(cellsIn(cluster).scan(query), ({ key, cells }) => new FoundRow(key, cells)),
        );
      }),
    delete: (key, options = {}) =>
      resolving(() => {
        const { column, timestamp } = checkOptions(options, ['column', 'timestamp']);
        const row = bytesArgument('the key', key);
        const chosen = column === undefined ? undefined : columnOf(bytesArgument('column', column));
        return write((cells) =>
          cells.deleteAll(row, chosen, timestamp === undefined ? undefined : timestampArgument(timestamp)),
        );
      }),
    increment: (key, column, by = 1) =>
      resolving(() => {
        const [row, name] = [bytesArgument('the key', key), columnArgument(column)];
        return write((cells) => cells.increment(row, name, longArgument('the amount', by)));
      }),
    append: (key, column, tail) =>
      resolving(async () => {
        const [row, name, bytes] = [
          bytesArgument('the key', key),
          columnArgument(column),
          bytesArgument('the tail', tail),
        ];
        return toBuffer(await write((cells) => cells.append(row, name, bytes)));
      }),
  };
}
