import { type ByteRange, type Bytes, END, isText, showBytes, textOf, toBuffer } from '../../../datasets/cells/bytes.ts';
import { CellReader } from '../../../datasets/cells/cell-reader.ts';
import { keysIn } from '../../../datasets/cells/filters/key-sets.ts';
import type { CellQuery, FoundRow } from '../../../datasets/cells/scan.ts';
import { Table } from '../../../datasets/table/table.ts';
import type { Value, ValueMap } from '../../../ojai/value.ts';
import { PART_COLUMN, Stage } from '../staging/stage.ts';
import { columnsAttribute, type Selection } from './files.ts';
import { settingsOf } from './parameters.ts';
import { implicitColumns, prunedParts, withImplicit } from './parts.ts';
import { isRowKey, keyRangesOf, ROW_KEY } from './row-keys.ts';
import { type Demand, type Environment, plainLimit, type Source, type Staged } from './source.ts';
import { withSchema } from './with-schema.ts';

const RANGES_IN_A_PLAN = 10;

function nameOf(bytes: Bytes): string {
  return isText(bytes) ? textOf(bytes) : showBytes(bytes);
}

function binary(bytes: Bytes): Value {
  return { type: 'binary', value: toBuffer(bytes) };
}

/** Columns are chosen here and not by the scan, which would leave out the rows that lack them. */
function recordOf({ key, cells }: FoundRow, isWanted: (family: string, qualifier: string) => boolean): ValueMap {
  const families = new Map<string, ValueMap>();
  for (const cell of cells) {
    const [family, qualifier] = [nameOf(cell.family), nameOf(cell.qualifier)];
    if (isWanted(family, qualifier))
      families.set(family, (families.get(family) ?? new Map()).set(qualifier, binary(cell.value)));
  }
  return new Map<string, Value>([...families, [ROW_KEY, binary(key)]]);
}

function shownRanges(ranges: readonly ByteRange[] | undefined): string {
  const shown = ranges
    ?.slice(0, RANGES_IN_A_PLAN)
    .map(({ start, stop }) => `[${showBytes(start)}, ${stop === END ? '' : showBytes(stop)})`);
  return `rowRanges=${shown ? `[${shown.join(', ')}${shown.length === ranges?.length ? '' : ', ...'}]` : null}`;
}

/** The first rows in the order of their keys are the first that a scan meets. */
function topOf(demand: Demand, environment: Environment): CellQuery {
  const { top, filters } = demand;
  const [first] = top?.order ?? [];
  if (!top || !first || !isRowKey(first) || filters.length > 0 || environment.sampleSize !== undefined)
    return { limit: plainLimit(demand, environment) };
  return { limit: Math.max(top.count, 1), isReversed: first.isDescending };
}

export function binaryTableSource(environment: Environment, selection: Selection): Source {
  const { cluster, engine, sampleSize } = environment;
  const isPushed = settingsOf({ enablePushdown: 'boolean' }, selection.parameters).enablePushdown !== false;
  const all = selection.parts.map((part) => ({ ...part, table: new Table(part.node, cluster.caller) }));

  function stageTables(demand: Demand): Staged {
    const { isWhole, paths, filters, keys = [] } = demand;
    const parts = prunedParts(all, demand);
    const implicit = implicitColumns(parts, demand, PART_COLUMN);
    const ranges = isPushed ? keyRangesOf({ kind: 'and', parts: [...filters, ...keys] }) : undefined;
    const chosen = ranges && keysIn(ranges);
    const query: CellQuery = {
      ...(isPushed ? topOf(demand, environment) : { limit: sampleSize }),
      filter: chosen && (() => ({ keys: chosen, acceptsRow: chosen.has })),
    };
    const isWanted = (family: string, qualifier: string): boolean =>
      isWhole || paths.some(([first, second = qualifier]) => first === family && second === qualifier);
    const stage = new Stage(engine, true);
    stage.declare(ROW_KEY, 'binary');
    for (const [at, { table }] of parts.entries()) {
      for (const { cfname } of table.read().definition.families) if (cfname !== ROW_KEY) stage.declare(cfname, 'map');
      // A column that no row has is bytes all the same.
      for (const [family, qualifier] of paths) {
        const shape = stage.shape.find(String(family))?.shape;
        if (!isWhole && shape?.kinds.has('map') && typeof qualifier === 'string')
          shape.member(qualifier).shape.kinds.add('binary');
      }
      if (implicit.length > 0) stage.startPart(at);
      for (const row of new CellReader(table).scan(query)) stage.add(recordOf(row, isWanted));
    }
    const { from, columns } = stage.finish((name) => isWhole || paths.some(([first]) => first === name));
    const attributes = [`tableName=maprfs://${selection.path}`, shownRanges(ranges), columnsAttribute(demand)];
    const scan = { name: 'BinaryTableGroupScan', attributes };
    const staged = { from, columns: withImplicit(columns, implicit), absent: 'null', isStored: true, scan } as const;
    return withSchema(staged, selection.schema);
  }

  return {
    lookups: isPushed
      ? { rowCount: all.reduce((sum, { table }) => sum + table.read().rowCount, 0), finds: isRowKey }
      : undefined,
    stage: async (demand) => stageTables(demand),
  };
}
