import { invalid } from '../../../base/errors.ts';
import { didYouMean } from '../../../base/suggest.ts';
import { quote } from '../../../base/text.ts';
import { type Bytes, showBytes, utf8Of } from '../../../datasets/cells/bytes.ts';
import { type Cell, type ColumnName, columnOf, MAX_KEY_BYTES, MAX_TIMESTAMP } from '../../../datasets/cells/cell.ts';

const ROLES = [
  'HBASE_ROW_KEY',
  'HBASE_TS_KEY',
  'HBASE_CELL_TTL',
  'HBASE_CELL_VISIBILITY',
  'HBASE_ATTRIBUTES_KEY',
] as const;

/** Which field of a line holds what. A role that no field has is at -1. */
export interface TsvLayout {
  readonly fieldCount: number;
  readonly roles: Readonly<Record<(typeof ROLES)[number], number>>;
  readonly columns: readonly (ColumnName & { readonly at: number })[];
}

export interface TsvOptions {
  readonly layout: TsvLayout;
  readonly separator: Bytes;
  /** For lines that have none of their own. */
  readonly timestamp: bigint;
  readonly skipsEmptyFields: boolean;
}

/** Reads `HBASE_ROW_KEY,f:a,f:b`. */
export function parseTsvLayout(spec: string): TsvLayout {
  const example = 'write one name for each field, as in HBASE_ROW_KEY,f:a,f:b';
  if (spec.trim() === '') throw invalid('No columns specified.', example);
  const names = spec.split(',').map((name) => name.trim());
  const countOf = (role: string): number => names.filter((name) => name === role).length;
  if (countOf('HBASE_ROW_KEY') !== 1) throw invalid('Must specify exactly one column as HBASE_ROW_KEY', example);
  const repeated = ROLES.find((role) => countOf(role) > 1);
  if (repeated) throw invalid(`Must specify at most one column as ${repeated}`, example);
  const columns = names.flatMap((name, at) => {
    if (ROLES.some((role) => role === name)) return [];
    if (/^(HBASE_\w+|:.*)?$/.test(name)) throw invalid(`${quote(name)} is no column`, didYouMean(name, ROLES, example));
    const { family, qualifier = '' } = columnOf(utf8Of(name));
    return { family, qualifier, at };
  });
  if (columns.length === 0)
    throw invalid('One or more columns in addition to the row key and timestamp(optional) are required', example);
  const roles = Object.fromEntries(ROLES.map((role) => [role, names.indexOf(role)])) as TsvLayout['roles'];
  return { fieldCount: names.length, roles, columns };
}

export function timestampOf(digits: string): bigint | undefined {
  return /^\d{1,19}$/.test(digits) && BigInt(digits) <= MAX_TIMESTAMP ? BigInt(digits) : undefined;
}

/** The cells of a line, or why it is a bad one. As in HBase, there is no quoting and no escaping. */
export function cellsOfLine(
  line: Bytes,
  { layout, separator, timestamp: usual, skipsEmptyFields }: TsvOptions,
): Cell[] | string {
  const { roles } = layout;
  const fields = line.split(separator, layout.fieldCount + 1);
  const fieldAt = (at: number): Bytes | undefined => (at < 0 ? undefined : fields[at]);
  if (fields.length === 1) return 'No delimiter';
  if (fields.length > layout.fieldCount) return 'Excessive columns';
  const row = fields[roles.HBASE_ROW_KEY];
  if (!row) return 'No row key';
  if (row.length > MAX_KEY_BYTES) return 'Row key longer than 64 KB';
  if (roles.HBASE_TS_KEY >= fields.length) return 'No timestamp';
  const [time, life] = [fieldAt(roles.HBASE_TS_KEY), fieldAt(roles.HBASE_CELL_TTL)];
  const timestamp = time === undefined ? usual : timestampOf(time);
  if (timestamp === undefined) return `Invalid timestamp ${showBytes(time?.slice(0, 40) ?? '')}`;
  if (life && !/^\d{1,15}$/.test(life)) return `Invalid cell TTL ${showBytes(life.slice(0, 40))}`;
  // Loading the cell without its label would show it to everyone.
  if (fieldAt(roles.HBASE_CELL_VISIBILITY))
    throw invalid('visibility labels are not supported', 'guard columns with "table cf colperm set"');
  const ttl = Number(life) || undefined;
  const cells: Cell[] = [];
  for (const { family, qualifier, at } of layout.columns) {
    const value = fields[at];
    if (value !== undefined && (value !== '' || !skipsEmptyFields))
      cells.push({ row, family, qualifier, timestamp, value, ttl });
  }
  return cells;
}
