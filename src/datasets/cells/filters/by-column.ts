import { type Cell, type ColumnName, isSameColumn } from '../cell.ts';
import type { FilterArguments } from './arguments.ts';
import type { Comparison } from './comparators.ts';
import type { Filter, FilterDefinition, FilterPlan } from './filter.ts';

// The filters that test one named column.

const COLUMN_TEST = "'family', 'qualifier', =, 'binary:bytes'";

function columnAt(args: FilterArguments, at: number): ColumnName {
  return { family: args.bytes(at), qualifier: args.bytes(at + 1) };
}

/** The vendor's order has the comparison first. Where both would fit, HBase's counts. */
function readColumnTest(args: FilterArguments): [ColumnName, Comparison] {
  const comparesFirst = args.isOperator(0) && !(args.isQuoted(0) && args.isOperator(2));
  return comparesFirst ? [columnAt(args, 2), args.comparison(0)] : [columnAt(args, 0), args.comparison(2)];
}

function without(column: ColumnName): (cells: readonly Cell[]) => Cell[] {
  return (cells) => cells.filter((cell) => !isSameColumn(cell, column));
}

function singleColumnValue(name: string, excludesColumn: boolean): FilterDefinition {
  const read = (args: FilterArguments): FilterPlan => {
    args.requireCount(4, 6);
    const [column, { passes }] = readColumnTest(args);
    const [dropsIfMissing, isLatestOnly] = [args.boolean(4, false), args.boolean(5, true)];
    return (): Filter => {
      let verdict: 'missing' | 'failed' | 'passed' = 'missing';
      const hasFailedForGood = (): boolean => verdict === 'failed' && isLatestOnly;
      return {
        startRow() {
          verdict = 'missing';
        },
        acceptsCell(cell) {
          if (verdict !== 'passed' && !hasFailedForGood() && isSameColumn(cell, column))
            verdict = passes(cell.value) ? 'passed' : 'failed';
          return !hasFailedForGood();
        },
        ...(excludesColumn && { pruneRow: without(column) }),
        vetoesRow: () => (verdict === 'missing' ? dropsIfMissing : verdict === 'failed'),
      };
    };
  };
  return { name, usage: `${COLUMN_TEST}[, filterIfMissing, latestVersionOnly]`, read };
}

export const COLUMN_FILTERS: readonly FilterDefinition[] = [
  singleColumnValue('SingleColumnValueFilter', false),
  singleColumnValue('SingleColumnValueExcludeFilter', true),
  {
    name: 'ColumnValueFilter',
    usage: COLUMN_TEST,
    read(args) {
      args.requireCount(4);
      const [column, { passes }] = readColumnTest(args);
      return () => ({ acceptsCell: (cell) => isSameColumn(cell, column) && passes(cell.value) });
    },
  },
  {
    name: 'DependentColumnFilter',
    usage: "'family', 'qualifier'[, dropColumn[, =, 'binary:bytes']]",
    read(args) {
      args.requireCount(2, 3, 5);
      const column = columnAt(args, 0);
      const dropsColumn = args.boolean(2, false);
      const passes = args.count === 5 ? args.comparison(3).passes : () => true;
      return () => {
        const timestamps = new Set<bigint>();
        return {
          startRow: () => timestamps.clear(),
          acceptsCell(cell) {
            if (!isSameColumn(cell, column)) return true;
            if (!passes(cell.value)) return false;
            timestamps.add(cell.timestamp);
            return !dropsColumn;
          },
          pruneRow: (cells) => cells.filter(({ timestamp }) => timestamps.has(timestamp)),
        };
      };
    },
  },
];
