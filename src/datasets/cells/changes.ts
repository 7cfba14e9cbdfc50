import type { LinkColumn } from '../../storage/replica-queue/links.ts';
import { type Bytes, fromBuffer, toBuffer } from './bytes.ts';
import type { Cell, ColumnChoice, Marker } from './cell.ts';

// Changes to a binary table, as they wait in the queue of a replica.

/** Which write made a version: its stamp, and the UUID of the table where it was made. */
export interface Authorship {
  readonly stamp: number;
  readonly origin: string;
}

export interface Put extends Cell {
  readonly kind: 'Put';
}

/** Says that a master no longer has the version that one write made, for whatever reason. It leaves no marker. */
export interface Loss extends Omit<Marker, 'kind'>, Authorship {
  readonly kind: 'Loss';
}

export type CellChange = Put | Marker | Loss;

type Key = [row: Bytes, family: Bytes, qualifier: Bytes, timestamp: string];
type Packed =
  | ['Put', ...Key, value: Bytes | [base64: string], ttl?: number]
  | ['Loss', ...Key, stamp: number, origin: string]
  | [Marker['kind'], ...Key];

/** JSON takes up to six characters for a byte, which only a short value can afford. */
const LONGEST_PLAIN_VALUE = 1024;

export function packChange(change: CellChange): string {
  const packed: unknown[] = [change.kind, change.row, change.family, change.qualifier, String(change.timestamp)];
  if (change.kind === 'Loss') packed.push(change.stamp, change.origin);
  if (change.kind === 'Put') {
    const { value, ttl } = change;
    packed.push(value.length > LONGEST_PLAIN_VALUE ? [toBuffer(value).toString('base64')] : value);
    if (ttl !== undefined) packed.push(ttl);
  }
  return JSON.stringify(packed);
}

/** A line is one change, after the losses that it caused. Commas part them. */
export function unpackChanges(lines: string): CellChange[] {
  return (JSON.parse(`[${lines.replaceAll('\n', ',')}]`) as Packed[]).map((packed) => {
    const [, row, family, qualifier, digits] = packed;
    const timestamp = BigInt(digits);
    if (packed[0] === 'Loss')
      return { kind: 'Loss', row, family, qualifier, timestamp, stamp: packed[5], origin: packed[6] };
    if (packed[0] !== 'Put') return { kind: packed[0], row, family, qualifier, timestamp };
    const value = typeof packed[5] === 'string' ? packed[5] : fromBuffer(Buffer.from(packed[5][0], 'base64'));
    return { kind: 'Put', row, family, qualifier, timestamp, value, ttl: packed[6] };
  });
}

export function choicesOf(columns: readonly LinkColumn[]): ColumnChoice[] {
  return columns.map(([family = '', qualifier]) => ({ family, qualifier }));
}

/** What is left of a change within some columns. The delete of a family becomes one for each chosen column of it. */
export function withinColumns(change: CellChange, columns: readonly LinkColumn[] | undefined): CellChange[] {
  const qualifiers = columns?.filter(([family]) => family === change.family).map(([, qualifier]) => qualifier);
  if (!qualifiers || qualifiers.includes(undefined)) return [change];
  if (change.kind !== 'DeleteFamily') return qualifiers.includes(change.qualifier) ? [change] : [];
  return [...new Set(qualifiers)].map((qualifier = '') => ({ ...change, kind: 'DeleteColumn', qualifier }));
}
