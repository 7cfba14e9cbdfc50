import { inBatches, sliceOf } from '../../../base/iterate.ts';
import { plural } from '../../../base/text.ts';
import { readIndexes } from '../../../datasets/documents/indexes/records.ts';
import { type DocumentQuery, DocumentReader } from '../../../datasets/documents/reader.ts';
import { Table } from '../../../datasets/table/table.ts';
import { allOf, type Condition, holds } from '../../../ojai/condition.ts';
import { formatCondition } from '../../../ojai/condition-text.ts';
import { parseDocument } from '../../../ojai/document.ts';
import { type FieldPath, isIdPath, isSamePath } from '../../../ojai/field-path.ts';
import { writeBare, writeJson } from '../../../ojai/json-writer.ts';
import { isNumeric, nearestDouble } from '../../../ojai/numbers.ts';
import { project } from '../../../ojai/projection.ts';
import type { SortField } from '../../../ojai/query.ts';
import { isMap, isTagged, type Value, type ValueMap } from '../../../ojai/value.ts';
import { notValid } from '../errors.ts';
import { PART_COLUMN, Stage } from '../staging/stage.ts';
import { ConditionWriter, isKeyOf } from './conditions.ts';
import { columnsAttribute, type Selection } from './files.ts';
import { type Settings, settingsOf } from './parameters.ts';
import { implicitColumns, prunedParts, withImplicit } from './parts.ts';
import type { Demand, Environment, Filter, Source, Staged } from './source.ts';
import { withSchema } from './with-schema.ts';

const PARAMETERS = {
  allTextMode: 'boolean',
  readAllNumbersAsDouble: 'boolean',
  enablePushdown: 'boolean',
  disableCountOptimization: 'boolean',
  index: 'text',
  ignoreSchemaChange: 'boolean',
  nonExistentFieldSupport: 'boolean',
  readTimestampWithZoneOffset: 'boolean',
} as const;

type TableSettings = Settings<typeof PARAMETERS>;

const SAMPLE_DOCUMENTS = 32;
const BATCH_CHARACTERS = 1 << 16;

/** A value as the settings have the query see it. */
function asSeen(value: Value, settings: TableSettings): Value {
  if (Array.isArray(value)) return value.map((item) => asSeen(item, settings));
  if (isMap(value)) return new Map([...value].map(([name, inner]) => [name, asSeen(inner, settings)]));
  let seen = value;
  if (settings.readTimestampWithZoneOffset && isTagged(value) && value.type === 'timestamp') {
    const moment = new Date(value.value);
    seen = { type: 'timestamp', value: new Date(moment.getTime() - moment.getTimezoneOffset() * 60_000).toISOString() };
  }
  if (seen === null || typeof seen === 'string') return seen;
  if (settings.allTextMode) return writeBare(seen);
  return settings.readAllNumbersAsDouble && isNumeric(seen) ? nearestDouble(seen) : seen;
}

/** Arrays are read whole. */
function selectOf({ isWhole, paths }: Demand): FieldPath[] | undefined {
  const firstIndex = (path: FieldPath): number => path.findIndex((step) => typeof step !== 'string');
  const cut = paths.map((path) => (firstIndex(path) < 0 ? path : path.slice(0, firstIndex(path))));
  return isWhole ? undefined : [...new Map(cut.map((path) => [JSON.stringify(path), path])).values()];
}

/** A table puts null and then missing last, in either direction. That is SQL's order only where it makes no difference. */
function sortOf({ top, filters }: Demand, writer: ConditionWriter): SortField[] | undefined {
  const rulesOutNull =
    (path: FieldPath) =>
    (filter: Filter): boolean =>
      'parts' in filter
        ? filter.kind === 'and' && filter.parts.some(rulesOutNull(path))
        : isSamePath(filter.path, path) && (filter.kind !== 'null' || filter.isNegated);
  const isAlike = top?.order.every(({ path, nullsFirst }, at) => {
    const isNeverNull = isIdPath(path) || filters.some(rulesOutNull(path));
    const isOwnField = writer.kindsAt(path).size > 0;
    return isOwnField && (isNeverNull || (!nullsFirst && at === top.order.length - 1));
  });
  return isAlike ? top?.order.map(({ path, isDescending }) => ({ path, descending: isDescending })) : undefined;
}

/** The scan of one JSON table for one query. */
class TableScan {
  readonly query: DocumentQuery;
  private readonly sample: ValueMap[];
  private readonly isPlain: boolean;

  constructor(
    private readonly reader: DocumentReader,
    private readonly settings: TableSettings,
    demand: Demand,
    isAsStored: (path: FieldPath) => boolean,
  ) {
    const select = selectOf(demand);
    const { filters, keys = [], top } = demand;
    const needsSample = filters.length + keys.length > 0 || top !== undefined;
    this.sample = needsSample ? [...reader.find({ select, limit: SAMPLE_DOCUMENTS })].map(parseDocument) : [];
    this.isPlain = !changesValues(settings);
    const writer = new ConditionWriter(
      this.sample,
      indexesOf(reader).flatMap(({ fields }) => fields),
      isAsStored,
    );
    const conditions = filters.map((filter) => writer.conditionOf(filter));
    const all = [...conditions, ...keys.map((filter) => writer.conditionOf(filter))].filter(
      (each) => each !== undefined,
    );
    const isExact = writer.isExact && !conditions.includes(undefined) && !settings.ignoreSchemaChange;
    const orderBy = isExact && top?.order.every(({ path }) => isAsStored(path)) ? sortOf(demand, writer) : undefined;
    this.query = {
      select,
      where: all.length > 0 ? allOf(all) : undefined,
      orderBy: orderBy?.length ? orderBy : undefined,
      limit: orderBy && top?.count,
      hintedIndexes: settings.index ? [settings.index] : undefined,
    };
  }

  /** Gives the number of documents that it dropped. */
  stageInto(stage: Stage, sampleSize: number | undefined): number {
    const { settings, query } = this;
    let dropped = 0;
    const add = (document: ValueMap): void => {
      const seen = this.isPlain ? document : (asSeen(document, settings) as ValueMap);
      if (settings.ignoreSchemaChange && !stage.shape.admits(seen)) dropped++;
      else stage.add(seen);
    };
    const documents = this.documents(
      sampleSize === undefined ? query : { ...query, orderBy: undefined, limit: sampleSize },
    );
    for (const batch of inBatches(documents, BATCH_CHARACTERS, ({ length }) => length)) {
      const lines = batch.join('\n');
      if (this.isPlain) stage.addStored(`${lines}\n`, (json) => add(parseDocument(json)));
      else for (const json of lines.split('\n')) add(parseDocument(json));
    }
    // With no row to show them, the columns and their types come from the sample.
    const [first] = stage.isEmpty ? this.sample : [];
    if (first) stage.learn(asSeen(first, settings) as ValueMap);
    return dropped;
  }

  attributes(): string[] {
    const { where, limit } = this.query;
    if (this.settings.enablePushdown === false) return ['condition=null'];
    const indexes = this.reader
      .explain(this.query, false)
      .stages.flatMap(({ parameters }) => parameters.indexName ?? []);
    return [
      `condition=${where ? formatCondition(where).replace(/^(.{500}).+/s, '$1...') : null}`,
      ...[...new Set(indexes)].map((name) => `indexName=${name}`),
      ...(limit === undefined ? [] : [`limit=${limit}`]),
    ];
  }

  private documents(query: DocumentQuery): Iterable<string> {
    if (this.settings.enablePushdown !== false) return this.reader.find({ ...query, isRoughCut: true });
    const { where, select, orderBy, limit = Number.POSITIVE_INFINITY } = query;
    return sliceOf(withoutPlanner(this.reader.find({ orderBy, avoidsIndexes: true }), where, select), 0, limit);
  }
}

/** The reference evaluator picks the documents, so that the columns and their types come out as with pushdown. */
function* withoutPlanner(
  documents: Iterable<string>,
  where: Condition | undefined,
  select: readonly FieldPath[] | undefined,
): Generator<string> {
  for (const json of documents) {
    const document = parseDocument(json);
    if (!where || holds(where, document)) yield select ? writeJson(project(document, select)) : json;
  }
}

function changesValues({ allTextMode, readAllNumbersAsDouble, readTimestampWithZoneOffset }: TableSettings): boolean {
  return Boolean(allTextMode || readAllNumbersAsDouble || readTimestampWithZoneOffset);
}

function indexesOf({ table }: DocumentReader): ReturnType<typeof readIndexes> {
  return readIndexes(table.volume.db, table.read());
}

export function jsonTableSource(environment: Environment, selection: Selection): Source {
  const { cluster, engine, sampleSize } = environment;
  const { schema } = selection;
  const settings = settingsOf(PARAMETERS, selection.parameters);
  const isPushed = settings.enablePushdown !== false;
  const all = selection.parts.map((part) => ({
    ...part,
    reader: new DocumentReader(new Table(part.node, cluster.caller)),
  }));

  function stageTables(demand: Demand): Staged {
    const parts = prunedParts(all, demand);
    const implicit = implicitColumns(parts, demand, PART_COLUMN);
    const tableName = `tableName=maprfs://${selection.path}`;
    const isCount = !demand.isWhole && demand.paths.length === 0;
    if (isCount && isPushed && !settings.disableCountOptimization) {
      const count = parts.reduce((sum, { reader }) => sum + reader.count({}), 0);
      const scan = { name: 'DirectGroupScan', attributes: [tableName, `rowCount=${count}`] };
      return { from: `range(${count})`, columns: [], absent: 'null', isStored: true, scan };
    }
    const computed = [...implicit, ...(schema?.columns ?? [])].map(({ name }) => name.toLowerCase());
    const isAsStored = (path: FieldPath): boolean =>
      !computed.includes(String(path[0]).toLowerCase()) && (!changesValues(settings) || isIdPath(path));
    const scans = parts.map(({ reader }) => new TableScan(reader, settings, demand, isAsStored));
    for (const { reader, node } of parts)
      for (const hidden of reader.hiddenParts(selectOf(demand)))
        cluster.caller.warn(`${node.path}: you may not read the data of ${hidden}`);
    const stage = new Stage(engine, true);
    for (const [at, scan] of scans.entries()) {
      if (implicit.length > 0) stage.startPart(at);
      const dropped = scan.stageInto(stage, sampleSize);
      if (dropped > 0)
        cluster.caller.warn(`${parts[at]?.node.path}: skipped ${plural(dropped, 'document')} in which a type changes`);
    }
    const { from, columns } = stage.finish(() => true);
    const known = withImplicit(columns, implicit);
    const lacks = (name: unknown): boolean => !known.some((each) => each.name === name && each.shape?.kinds.size !== 0);
    const [missing] = demand.paths.find(([name]) => lacks(name)) ?? [];
    if (settings.nonExistentFieldSupport === false && missing !== undefined && !stage.isEmpty)
      throw notValid(
        `no document has a value for the field ${missing}`,
        'with nonExistentFieldSupport => true it is NULL',
      );
    const planned = sampleSize === undefined ? [] : scans.flatMap((scan) => scan.attributes());
    const scan = { name: 'JsonTableGroupScan', attributes: [tableName, ...new Set(planned), columnsAttribute(demand)] };
    return withSchema({ from, columns: known, absent: 'null', isStored: true, scan }, schema);
  }

  return {
    lookups: isPushed
      ? {
          rowCount: all.reduce((sum, { reader }) => sum + reader.table.read().rowCount, 0),
          finds: (field) =>
            (isIdPath(field.path) && !field.cast) ||
            all.some(({ reader }) => indexesOf(reader).some(({ fields: [first] }) => first && isKeyOf(first, field))),
        }
      : undefined,
    stage: async (demand) => stageTables(demand),
  };
}
