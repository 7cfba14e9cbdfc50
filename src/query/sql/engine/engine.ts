// Wraps the DuckDB instance that runs a translated query.
import { join } from 'node:path';
import type { DuckDBValue } from '@duckdb/node-api';
import { duckdb, type Engine, openEngine } from '../../../formats/duckdb.ts';
import { sqlString } from '../../../formats/duckdb-quoting.ts';
import { rowsOf } from '../../../formats/duckdb-rows.ts';
import { openScratchFolder, type ScratchFolder } from '../../../storage/sqlite/scratch.ts';
import { explainEngineFailure } from './failures.ts';
import { SCRIPTED_FUNCTIONS } from './scripted-functions.ts';
import { type SqlType, typeFromEngine } from './types.ts';

const CANCEL_POLL_MS = 50;

export type Row = readonly DuckDBValue[];

/** The engine of one statement. It sees one scratch folder, where the statement's sources are staged, and no other file. */
export class QueryEngine {
  /** Maps the engine's column names to the names that users see. */
  private readonly columnNames = new Map<string, string>();
  private readonly knownTypes = new Map<string, SqlType>();
  private readonly registered = new Set<string>();
  private lastNumber = 0;

  private constructor(
    private readonly engine: Engine,
    private readonly scratch: ScratchFolder,
    readonly checkCancelled: (() => void) | undefined,
  ) {}

  static async open(parentFolder: string, checkCancelled: (() => void) | undefined): Promise<QueryEngine> {
    const scratch = openScratchFolder(parentFolder);
    try {
      const engine = await openEngine({ temp_directory: join(scratch.path, 'spill') });
      await engine.connection.run(`SET allowed_directories = [${sqlString(scratch.path)}];
        SET enable_external_access = false; SET TimeZone = 'UTC'; SET lock_configuration = true`);
      return new QueryEngine(engine, scratch, checkCancelled);
    } catch (error) {
      scratch.remove();
      throw error;
    }
  }

  close(): void {
    this.engine.close();
    this.scratch.remove();
  }

  newFile(): string {
    return join(this.scratch.path, String(++this.lastNumber));
  }

  /** Returns a column name that is unique in the statement, so that it needs no table qualifier. */
  newColumn(name: string): string {
    const id = `c_${++this.lastNumber}`;
    this.columnNames.set(id, name);
    return id;
  }

  /** The columns of a query, without running it. */
  async describe(sql: string): Promise<{ name: string; type: SqlType }[]> {
    const prepared = await this.attempt(sql, () => this.engine.connection.prepare(sql));
    const columns = Array.from({ length: prepared.columnCount }, (_, at) => ({
      name: prepared.columnName(at),
      type: typeFromEngine(prepared.columnType(at)),
    }));
    prepared.destroySync();
    return columns;
  }

  /** The type of a query's first column. */
  async typeOf(sql: string): Promise<SqlType> {
    const type = this.knownTypes.get(sql) ?? ((await this.describe(sql))[0]?.type as SqlType);
    this.knownTypes.set(sql, type);
    return type;
  }

  /** Runs a statement and returns all its rows, so it suits only small results. */
  async run(sql: string): Promise<Row[]> {
    const chunks = await this.attempt(sql, async () => (await this.engine.connection.run(sql)).fetchAllChunks());
    return chunks.flatMap(rowsOf);
  }

  /** Runs a query into a table, which can spill to disk, and gives the table's name. */
  async keep(sql: string): Promise<string> {
    const name = `t_${++this.lastNumber}`;
    await this.run(`CREATE TEMPORARY TABLE ${name} AS ${sql}`);
    return name;
  }

  /** Streams a query that cannot fail midway, such as a scan of a kept table. A stream cannot report such a failure. */
  async *stream(sql: string): AsyncGenerator<Row[]> {
    const result = await this.attempt(sql, () => this.engine.connection.stream(sql));
    for await (const chunk of result) {
      this.checkCancelled?.();
      yield rowsOf(chunk);
    }
  }

  private async attempt<T>(sql: string, work: () => Promise<T>): Promise<T> {
    for (const name of sql.match(/\bdrill_\w+/g) ?? []) this.register(name);
    const timer = this.checkCancelled && setInterval(() => this.interruptIfCancelled(), CANCEL_POLL_MS);
    try {
      return await work();
    } catch (error) {
      this.checkCancelled?.();
      throw explainEngineFailure(error, this.columnNames);
    } finally {
      clearInterval(timer);
    }
  }

  private interruptIfCancelled(): void {
    try {
      this.checkCancelled?.();
    } catch {
      this.engine.connection.interrupt();
    }
  }

  private register(name: string): void {
    const scripted = SCRIPTED_FUNCTIONS[name];
    if (!scripted || this.registered.has(name)) return;
    this.registered.add(name);
    const api = duckdb();
    const made = api.DuckDBScalarFunction.create({
      name,
      returnType: api[scripted.returns],
      parameterTypes: scripted.takes.map((type) => api[type]),
      mainFunction(_, input, output) {
        for (const [at, args] of rowsOf(input).entries())
          output.setItem(at, args.includes(null) ? null : scripted.call(...args.map(String)));
        output.flush();
      },
    });
    this.engine.connection.registerScalarFunction(made);
  }
}
