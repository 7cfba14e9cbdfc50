import { appendFileSync, closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { Errno, MaprError } from '../../../base/errors.ts';
import { onHostPath } from '../../../base/path-errors.ts';
import { sqlName, sqlString } from '../../../formats/duckdb-quoting.ts';
import { parquetFailure } from '../../../formats/parquet/failures.ts';
import { Footer, LAST_TRUE_DAY, OLD_DRILL_SHIFT_DAYS, originalName } from '../../../formats/parquet/footer.ts';
import { readFile } from '../../../storage/files/files.ts';
import type { SqlType } from '../engine/types.ts';
import { unreadable } from '../errors.ts';
import { fileScan, type Selection } from './files.ts';
import { settingsOf } from './parameters.ts';
import { hasWideDecimals, type ParquetCopy, wideDecimalColumn } from './parquet-decimals.ts';
import { implicitColumns, type Part, prunedParts, withImplicit } from './parts.ts';
import { type Environment, namesColumn, type Source, type SourceColumn } from './source.ts';
import { withSchema } from './with-schema.ts';

/** The nearest type of Drill's to those that it lacks. */
const NEAREST_TYPES: readonly (readonly [RegExp, string])[] = [
  [/^TIMESTAMP./, 'TIMESTAMP'],
  [/^TIME(?!STAMP)./, 'TIME'],
  [/^U(TINY|SMALL)INT$/, 'INTEGER'],
  [/^UINTEGER$/, 'BIGINT'],
  [/^(UBIGINT|HUGEINT)$/, 'DECIMAL(38,0)'],
  [/^(UUID|JSON|ENUM)/, 'VARCHAR'],
];

function withNearestType(sql: string, type: SqlType): string {
  const nearest = NEAREST_TYPES.find(([pattern]) => pattern.test(type.name))?.[1];
  return nearest ? `CAST(${sql} AS ${nearest})` : sql;
}

/** Corrects the dates at any depth of a value, in the rows for which `isOld` holds. */
function withTrueDates(sql: string, { name, element, members = [] }: SqlType, isOld: string, depth = 0): string {
  if (name === 'DATE') {
    const isShifted = `${isOld} AND ${sql} > DATE '1970-01-01' + ${LAST_TRUE_DAY}`;
    return `(${sql} - CASE WHEN ${isShifted} THEN ${OLD_DRILL_SHIFT_DAYS} ELSE 0 END)`;
  }
  if (name === 'LIST' && element) {
    const item = `item_${depth}`;
    const corrected = withTrueDates(item, element, isOld, depth + 1);
    return corrected === item ? sql : `list_transform(${sql}, lambda ${item}: ${corrected})`;
  }
  // Drill had no MAP type yet when it wrote such dates.
  const updates = members.flatMap(({ key, type }) => {
    const member = `struct_extract(${sql}, ${sqlString(key)})`;
    const corrected = withTrueDates(member, type, isOld, depth);
    return corrected === member ? [] : `${sqlName(key)} := ${corrected}`;
  });
  return updates.length > 0 ? `CASE WHEN ${sql} IS NOT NULL THEN struct_update(${sql}, ${updates}) END` : sql;
}

function asDataRead(error: unknown, place: string): unknown {
  return error instanceof MaprError ? unreadable(place, error.message, error.details.hint ?? '') : error;
}

function copyOf({ cluster, engine }: Environment, { node }: Part): ParquetCopy {
  const path = engine.newFile();
  const descriptor = onHostPath(path, () => openSync(path, 'a+'));
  const readAt = (position: number, length: number): Buffer => {
    const bytes = Buffer.alloc(length);
    return bytes.subarray(0, readSync(descriptor, bytes, 0, length, position));
  };
  try {
    for (const chunk of readFile(cluster.namespace, node)) onHostPath(path, () => appendFileSync(descriptor, chunk));
    try {
      return { name: node.path, path, footer: Footer.of({ size: fstatSync(descriptor).size, readAt }) };
    } catch (error) {
      throw asDataRead(error, node.path);
    }
  } finally {
    closeSync(descriptor);
  }
}

/** The engine reads copies of the files by itself. */
export function parquetSource(environment: Environment, selection: Selection): Source {
  const { engine } = environment;
  const { autoCorrectCorruptDates = true } = settingsOf({ autoCorrectCorruptDates: 'boolean' }, selection.parameters);
  return {
    async stage(demand) {
      const parts = prunedParts(selection.parts, demand);
      const copies = parts.map((part) => copyOf(environment, part));
      const awkwardNames = new Set(copies.flatMap(({ footer }) => [...footer.awkwardNames]));
      for (const { path, footer } of copies)
        onHostPath(path, () => appendFileSync(path, footer.replacement(awkwardNames)));
      const paths = copies.map(({ path }) => sqlString(path));
      let from = `read_parquet([${paths}], union_by_name = true, hive_partitioning = false)`;
      const found = await engine.describe(`SELECT * FROM ${from}`).catch((error: unknown) => {
        if (!(error instanceof MaprError) || error.id === Errno.interrupted) throw error;
        const copy = copies.find(({ path }) => error.message.includes(`${path}'`));
        throw asDataRead(
          parquetFailure(new Error(error.message.replace(/^\w+ ERROR: /, ''))),
          copy?.name ?? selection.path,
        );
      });
      const old = copies.flatMap(({ footer }, at) => (autoCorrectCorruptDates && footer.mayHaveOldDates ? at : []));
      const isOld = old.length === copies.length ? 'true' : `file_index IN (${old})`;
      const own: SourceColumn[] = [];
      for (const { name: key, type } of found) {
        const name = originalName(key);
        if (!hasWideDecimals(copies, key)) {
          const sql = old.length > 0 ? withTrueDates(sqlName(key), type, isOld) : sqlName(key);
          own.push({ name, sql: withNearestType(sql, type) });
        } else if (demand.isWhole || namesColumn(demand, name)) {
          const { column, join } = await wideDecimalColumn(engine, copies, key);
          own.push(column);
          from += join;
        }
      }
      const columns = withImplicit(own, implicitColumns(parts, demand, 'file_index'));
      return withSchema(
        { from, columns, absent: 'null', isStored: false, scan: fileScan(selection, parts, demand) },
        selection.schema,
      );
    },
  };
}
