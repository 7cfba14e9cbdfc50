// Runs one statement of Drill's SQL. A query is parsed (`syntax/`), its sources are read with the caller's rights into
// temporary files (`sources/`, `staging/`), and it is translated (`translate/`) and run by DuckDB (`engine/`).
import { MaprError } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { QueryEngine } from './engine/engine.ts';
import { notValid, withKind } from './errors.ts';
import { OPTION_NAMES, Options, optionNamed } from './options.ts';
import { type ResultColumn, type ResultPage, summary } from './result.ts';
import { VIEW_SUFFIX } from './sources/parts.ts';
import type { Environment } from './sources/source.ts';
import { createTable } from './statements/create-table.ts';
import * as definitions from './statements/definitions.ts';
import { explain } from './statements/explain.ts';
import { describe, showFiles, showSchemas, showTables } from './statements/listings.ts';
import { parseQuery } from './syntax/queries.ts';
import { parseStatement, type Statement } from './syntax/statements.ts';
import { backticked } from './syntax/tokens.ts';
import type { Query, TableName } from './syntax/tree.ts';
import { translate } from './translate/query.ts';
import type { Relation } from './translate/scope.ts';
import { renamed } from './translate/tables.ts';
import { findWorkspace, placeOf, requireWorkspace, type Workspace, writablePlaceOf } from './workspaces.ts';

/** What lasts from one statement to the next, as plain data. */
export interface SqlSession {
  workspace: Workspace | undefined;
  readonly options: Map<string, string>;
  /** The name given on connecting. It changes the value of USER, but grants no rights. */
  userName?: string | undefined;
}

export function newSqlSession(): SqlSession {
  return { workspace: undefined, options: new Map() };
}

/** The number of rows read from each source when only the types are needed. */
const SAMPLE_SIZE = 1000;

function chosenWorkspace(name: TableName | undefined, { workspace }: SqlSession): Workspace {
  if (name) return requireWorkspace(name.names.join('.'), workspace, name.span);
  if (workspace) return workspace;
  throw notValid("No default schema selected. Select a schema using 'USE schema' command", 'as in USE dfs.tmp');
}

/** Runs the statements that read no rows. */
function administer(statement: Statement, cluster: Cluster, session: SqlSession): ResultPage | undefined {
  const { namespace } = cluster;
  const { workspace } = session;
  switch (statement.kind) {
    case 'use':
      session.workspace = chosenWorkspace(statement.name, session);
      return summary(`Default schema changed to [${statement.name.names.join('.').replace(/^(?!dfs)/i, 'dfs.')}]`);
    case 'set': {
      const { option, value, isSystem } = statement;
      new Options(cluster, session.options).set(option ? [optionNamed(option)] : OPTION_NAMES, value?.text, isSystem);
      return summary(`${option?.toLowerCase() ?? 'ALL'} updated.`);
    }
    case 'drop table':
      return definitions.dropTable(namespace, writablePlaceOf(statement.name, workspace), statement.mayLack);
    case 'drop view':
      return definitions.dropView(namespace, writablePlaceOf(statement.name, workspace), statement.mayLack);
    case 'create schema': {
      const { place, schema, replaces } = statement;
      return definitions.createSchema(
        namespace,
        'path' in place ? place.path : writablePlaceOf(place.table, workspace),
        schema,
        replaces,
      );
    }
    case 'drop schema':
      return definitions.dropSchema(namespace, writablePlaceOf(statement.table, workspace), statement.mayLack);
    case 'describe schema':
      return definitions.describeSchema(namespace, placeOf(statement.table, workspace));
    case 'show files': {
      const { name } = statement;
      const isWorkspace = !name || findWorkspace(name.names.join('.'), workspace);
      return showFiles(
        namespace,
        isWorkspace ? chosenWorkspace(name, session).directory : placeOf(name, workspace).path,
      );
    }
    case 'show tables':
      return showTables(namespace, chosenWorkspace(statement.name, session), statement.like);
    case 'show schemas':
      return showSchemas(statement.like);
    case 'create table':
    case 'create view':
      return definitions.refusalToCreate(namespace, writablePlaceOf(statement.name, workspace), statement);
    default:
      return undefined;
  }
}

function columnsOf({ columns }: Relation): ResultColumn[] {
  return columns.map(({ name, value: { type } }) => ({ name, type }));
}

async function* runQuery(
  query: Query,
  environment: Environment,
  workspace: Workspace | undefined,
): AsyncGenerator<ResultPage> {
  const { engine } = environment;
  const relation = await translate(query, environment, workspace);
  const columns = columnsOf(relation);
  let isEmpty = true;
  for await (const rows of engine.stream(`FROM ${await engine.keep(relation.sql)}`)) {
    isEmpty = false;
    yield { columns, rows };
  }
  if (isEmpty) yield { columns, rows: [] };
}

async function answerAbout(
  statement: Statement,
  environment: Environment,
  workspace: Workspace | undefined,
): Promise<ResultPage> {
  const sampling = { ...environment, sampleSize: SAMPLE_SIZE };
  if (statement.kind === 'describe') {
    const query = parseQuery(`SELECT * FROM ${statement.name.names.map(backticked).join('.')}`);
    return describe(await translate(query, { ...sampling, listsColumns: true }, workspace));
  }
  if (statement.kind === 'explain')
    return explain(await translate(statement.query, sampling, workspace), statement.isLogical, statement.hasAttributes);
  const creation = statement as Extract<Statement, { partitionBy: unknown }>;
  const { query, columnNames } = creation;
  const place = writablePlaceOf(creation.name, workspace);
  if (creation.kind === 'create table')
    return createTable(
      environment,
      place,
      renamed(await translate(query, environment, workspace), columnNames),
      creation,
    );
  const relation = renamed(await translate(query, sampling, workspace, [place.path + VIEW_SUFFIX]), columnNames);
  await environment.engine.describe(relation.sql);
  return definitions.createView(environment.cluster.namespace, place, relation, creation, workspace);
}

/** The caller must close the engine of the environment. */
async function openEnvironment(cluster: Cluster, session: SqlSession): Promise<Environment> {
  const { volumes, caller } = cluster;
  const options = new Options(cluster, session.options);
  const engine = await QueryEngine.open(volumes.folder, volumes.catalog.db.options.checkCancelled);
  return {
    cluster,
    engine,
    options,
    opened: [],
    startedAt: caller.now(),
    userName: session.userName || caller.user.name,
  };
}

/** The columns that the first rows of a table have. `source` is its text in a FROM. */
export async function sampledColumns(
  source: string,
  cluster: Cluster,
  session: SqlSession,
): Promise<readonly ResultColumn[]> {
  const query = parseQuery(`SELECT * FROM ${source}`);
  const environment = await openEnvironment(cluster, session);
  try {
    return columnsOf(
      await translate(query, { ...environment, sampleSize: SAMPLE_SIZE, listsColumns: true }, session.workspace),
    );
  } finally {
    environment.engine.close();
  }
}

/** Runs one statement with the caller's rights. A query runs to completion before its first row is returned. */
export async function* execute(text: string, cluster: Cluster, session: SqlSession): AsyncGenerator<ResultPage> {
  let engine: QueryEngine | undefined;
  try {
    const statement = parseStatement(text);
    const answer = administer(statement, cluster, session);
    if (answer) return yield answer;
    const environment = await openEnvironment(cluster, session);
    engine = environment.engine;
    if (statement.kind === 'query') yield* runQuery(statement, environment, session.workspace);
    else yield await answerAbout(statement, environment, session.workspace);
  } catch (error) {
    if (error instanceof RangeError && error.message.includes('call stack'))
      throw notValid('the statement is too deeply nested', 'simplify it, or split it with views');
    throw error instanceof MaprError ? withKind(error) : error;
  } finally {
    engine?.close();
  }
}
