// The data model of binary (HBase) tables: cells, columns and delete markers, with their order and limits.
import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { type Bytes, showBytes } from './bytes.ts';

export const MAX_KEY_BYTES = 64 * 1024;
export const MAX_VALUE_BYTES = 64 * 2 ** 20;
export const MAX_TIMESTAMP = 2n ** 63n - 1n;

export interface ColumnName {
  readonly family: Bytes;
  readonly qualifier: Bytes;
}

/** One column, or without a qualifier a whole family. */
export interface ColumnChoice {
  readonly family: Bytes;
  readonly qualifier?: Bytes | undefined;
}

/** One version of one column of a row. */
export interface Cell extends ColumnName {
  readonly row: Bytes;
  readonly timestamp: bigint;
  readonly value: Bytes;
  /** Milliseconds from its timestamp after which it expires, whatever its family says. */
  readonly ttl?: number | undefined;
}

/**
 * A delete marker (tombstone). `Delete` covers the version with its timestamp, and the other kinds cover all versions
 * up to it. A family's marker has no qualifier.
 */
export interface Marker extends ColumnName {
  readonly kind: 'Delete' | 'DeleteColumn' | 'DeleteFamily';
  readonly row: Bytes;
  readonly timestamp: bigint;
}

/** Returns the size that a cell counts for in table sizes and quotas. */
export function sizeOfCell({ row, family, qualifier, value }: Cell): number {
  return row.length + family.length + qualifier.length + value.length + 8;
}

export function showColumn({ family, qualifier }: ColumnName): string {
  return showBytes(`${family}:${qualifier}`);
}

/** Reads `family` or `family:qualifier`. */
export function columnOf(name: Bytes): ColumnChoice {
  const colon = name.indexOf(':');
  return colon < 0 ? { family: name } : { family: name.slice(0, colon), qualifier: name.slice(colon + 1) };
}

export function isSameColumn(a: ColumnName, b: ColumnName | undefined): boolean {
  return b !== undefined && a.qualifier === b.qualifier && a.family === b.family;
}

export function isChosen({ family, qualifier }: ColumnName, choice: ColumnChoice): boolean {
  return family === choice.family && (choice.qualifier ?? qualifier) === qualifier;
}

function order<T>(a: T, b: T): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** A whole family comes before its columns. */
export function compareColumns(a: ColumnChoice, b: ColumnChoice): number {
  const isWhole = ({ qualifier }: ColumnChoice): boolean => qualifier === undefined;
  return order(a.family, b.family) || order(isWhole(b), isWhole(a)) || order(a.qualifier, b.qualifier);
}

/** The order of a table: rows and columns ascend, and timestamps descend. */
export function compareCells(a: Cell | Marker, b: Cell | Marker): number {
  return order(a.row, b.row) || compareColumns(a, b) || order(b.timestamp, a.timestamp);
}

function checkBytes(bytes: Bytes, name: string, limit: number, limitText: string): void {
  if (/[\u0100-\uffff]/.test(bytes)) throw invalid(`the ${name} is text, not bytes`, 'encode it as UTF-8 first');
  if (bytes.length <= limit) return;
  throw new MaprError(Errno.tooBig, `the ${name} has ${bytes.length} bytes, more than the limit of ${limitText}`, {
    hint: 'shorten it',
  });
}

export function checkKey({ row, qualifier, timestamp }: Cell | Marker): void {
  if (row === '') throw invalid('the row key is empty', 'give it at least one byte');
  checkBytes(row, 'row key', MAX_KEY_BYTES, '64 KB');
  checkBytes(qualifier, 'qualifier', MAX_KEY_BYTES, '64 KB');
  if (timestamp < 0n || timestamp > MAX_TIMESTAMP)
    throw invalid(`the timestamp ${timestamp} is out of range`, `give one from 0 to ${MAX_TIMESTAMP}`);
}

export function checkCell(cell: Cell): void {
  checkKey(cell);
  checkBytes(cell.value, 'value', MAX_VALUE_BYTES, '64 MB');
  if (cell.ttl !== undefined && !(Number.isSafeInteger(cell.ttl) && cell.ttl >= 0))
    throw invalid(`the TTL ${cell.ttl} is out of range`, 'give a whole number of milliseconds, from 0 up');
}
