// Runs CREATE TABLE AS, which writes a query's result as a directory of files or as a JSON table.
import { appendFileSync } from 'node:fs';
import { posix } from 'node:path';
import { Errno, MaprError, within } from '../../../base/errors.ts';
import { onHostPath } from '../../../base/path-errors.ts';
import { quote } from '../../../base/text.ts';
import { loadDocuments } from '../../../datasets/documents/load.ts';
import { batchOf } from '../../../datasets/documents/staging.ts';
import { csvLine } from '../../../formats/csv/quoting.ts';
import { sqlName, sqlString } from '../../../formats/duckdb-quoting.ts';
import { encodeDocument } from '../../../ojai/document.ts';
import { ValueCounter } from '../../../ojai/limits.ts';
import { checkFieldName } from '../../../ojai/tags.ts';
import { guardsOf } from '../../../services/transfer/copy-rights.ts';
import { idSeries } from '../../../services/transfer/import-values.ts';
import { hostFileSource } from '../../../services/transfer/sources.ts';
import { attributesOfCopy } from '../../../storage/files/guards.ts';
import { type TreeEntry, writeTree } from '../../../storage/files/trees.ts';
import type { Row } from '../engine/engine.ts';
import { isNumber, type SqlType } from '../engine/types.ts';
import { rowAsJson, rowAsTexts, storedValueOf } from '../engine/values.ts';
import { notValid } from '../errors.ts';
import { DELIMITERS } from '../readers/text.ts';
import { pageOf, type ResultPage } from '../result.ts';
import type { Environment } from '../sources/source.ts';
import type { Creation } from '../syntax/statements.ts';
import { type Column, columnOf, type Relation } from '../translate/scope.ts';
import type { Place } from '../workspaces.ts';

const MAX_PARTITIONS = 10_000;

/** The result of the query, in a table of the engine. */
interface Kept {
  readonly table: string;
  readonly columns: readonly Column[];
}

async function writeData(
  { engine, options }: Environment,
  { columns }: Kept,
  rowsSql: string,
  format: string,
): Promise<string> {
  const file = engine.newFile();
  if (format === 'parquet') {
    const named = columns.map(({ id, name }) => `${id} AS ${sqlName(name)}`);
    const codec = options.get('store.parquet.compression').replace('none', 'uncompressed');
    await engine.run(
      `COPY (SELECT ${named.join(', ')} ${rowsSql}) TO ${sqlString(file)} (FORMAT parquet, COMPRESSION ${codec})`,
    );
    return file;
  }
  const append = (lines: readonly string[]): void =>
    onHostPath(file, () => appendFileSync(file, lines.map((line) => `${line}\n`).join('')));
  const delimiter = DELIMITERS[format];
  const typed = columns.map(({ name, value: { type } }) => ({ name, type }));
  const lineOf = (row: Row): string =>
    delimiter ? csvLine(rowAsTexts(typed, row, ''), delimiter) : rowAsJson(typed, row);
  const names = columns.map(({ name }) => name);
  const hasHeader = delimiter && (format === 'csvh' || options.isOn('store.text.writer.add_header'));
  append(hasHeader ? [csvLine(names, delimiter)] : []);
  for await (const rows of engine.stream(rowsSql)) append(rows.map(lineOf));
  return file;
}

/** SQL for the rows of each partition. */
async function partitions({ engine }: Environment, kept: Kept, names: readonly string[]): Promise<string[]> {
  const keys = names.map((name) => {
    const column = columnOf(kept, name);
    if (!column) throw notValid(`Partition column ${name} is not in the SELECT list of CTAS!`, 'select it too');
    return column.id;
  });
  const numbered = await engine.keep(
    `SELECT *, dense_rank() OVER (ORDER BY ${keys}) AS part FROM ${kept.table} ORDER BY part, rowid`,
  );
  const count = Number((await engine.run(`SELECT max(part) FROM ${numbered}`))[0]?.[0] ?? 1);
  if (count > MAX_PARTITIONS)
    throw new MaprError(Errno.tooBig, `${count} partitions are more than the limit of ${MAX_PARTITIONS}`, {
      hint: 'partition by a column with fewer values',
    });
  return Array.from({ length: count }, (_, at) => `FROM ${numbered} WHERE part = ${at + 1}`);
}

/** Writes the directory atomically. */
async function writeDirectory(
  environment: Environment,
  kept: Kept,
  path: string,
  partitionBy: readonly string[],
): Promise<void> {
  const format = environment.options.get('store.format');
  const isPartitioned = partitionBy.length > 0;
  const { namespace, caller } = environment.cluster;
  const guards = environment.opened.flatMap((node) => guardsOf(caller, node));
  const attributes = attributesOfCopy(namespace, path, guards);
  const entries: TreeEntry[] = [{ names: [], kind: 'directory', attributes, read: () => [] }];
  for (const rowsSql of isPartitioned ? await partitions(environment, kept, partitionBy) : [`FROM ${kept.table}`]) {
    const { read } = hostFileSource(await writeData(environment, kept, rowsSql, format));
    const name = `0_0_${isPartitioned ? entries.length : 0}.${format.replace('psv', 'tbl')}`;
    entries.push({ names: [name], kind: 'file', attributes, read });
  }
  writeTree(namespace, path, entries, false);
}

/** A row without an `_id` column gets a new id. A NULL becomes no field. */
async function writeJsonTable({ cluster, engine }: Environment, { table, columns }: Kept, path: string): Promise<void> {
  const id = columns.find(({ name }) => name === '_id');
  const [fault] = id
    ? await engine.run(`SELECT ${id.id} FROM ${table} GROUP BY 1 HAVING count(*) > 1 OR ${id.id} IS NULL LIMIT 1`)
    : [];
  if (fault) {
    const message = fault[0] === null ? 'the _id of a row is NULL' : `the _id ${quote(String(fault[0]))} repeats`;
    throw notValid(message, 'give each row its own _id, or select none to have them made');
  }
  for (const { name } of columns) checkFieldName(name);
  const newId = idSeries();
  const documentOf = (row: Row): string => {
    const counter = new ValueCounter();
    const fields = columns.flatMap(({ name, value: { type } }, at) => {
      const value = row[at] ?? null;
      return value === null
        ? []
        : [[name, name === '_id' ? idOf(value, type) : counter.add(storedValueOf(value, type))] as const];
    });
    return encodeDocument(new Map([...(id ? [] : [['_id', newId()] as const]), ...fields]), false).json;
  };
  await loadDocuments(cluster.tables, {
    path,
    ifMissing: { type: 'json' },
    isBulk: false,
    async *batches() {
      for await (const rows of engine.stream(`FROM ${table}`)) yield batchOf(within(path, () => rows.map(documentOf)));
    },
  });
}

function idOf(value: Row[number], type: SqlType): ReturnType<typeof storedValueOf> {
  return isNumber(type) ? String(value) : storedValueOf(value, type);
}

export async function createTable(
  environment: Environment,
  { path }: Place,
  relation: Relation,
  { partitionBy }: Creation,
): Promise<ResultPage> {
  const { cluster, engine, options } = environment;
  const { columns } = relation;
  const isJsonTable = options.get('store.format') === 'maprdb';
  if (columns.length === 0)
    throw notValid('the query has no columns', 'its source is empty; name the columns to select');
  if (isJsonTable && partitionBy.length > 0) throw notValid('a JSON table has no partitions', 'leave out PARTITION BY');
  const kept = { table: await engine.keep(relation.sql), columns };
  cluster.namespace.ensureDirectory(posix.dirname(path));
  await (isJsonTable ? writeJsonTable(environment, kept, path) : writeDirectory(environment, kept, path, partitionBy));
  const [count] = await engine.run(`SELECT count(*) FROM ${kept.table}`);
  return pageOf(['Fragment', 'Number of records written'], [['0_0', count?.[0] as bigint]]);
}
