import { didYouMean } from '../../../src/base/suggest.ts';
import { quote } from '../../../src/base/text.ts';
import { type Bytes, showBytes, textOf, toBuffer } from '../../../src/datasets/cells/bytes.ts';
import { type ColumnChoice, type ColumnName, columnOf } from '../../../src/datasets/cells/cell.ts';
import type { Argument } from '../../../src/query/ruby/argument.ts';

export type Converter = (value: Bytes) => string;

/** A value of another length is shown as bytes. */
function fixed(length: number, read: (buffer: Buffer) => number | bigint | boolean): Converter {
  return (value) => (value.length === length ? String(read(toBuffer(value))) : showBytes(value));
}

function shortestFloat(value: number): number {
  const candidates = [6, 7, 8, 9].map((digits) => Number(value.toPrecision(digits)));
  return candidates.find((candidate) => Math.fround(candidate) === value) ?? value;
}

const CONVERTERS: ReadonlyMap<string, Converter> = new Map([
  ['toStringBinary', showBytes],
  ['toString', textOf],
  ['toHex', (value) => toBuffer(value).toString('hex')],
  ['toBoolean', fixed(1, (buffer) => buffer[0] !== 0)],
  ['toShort', fixed(2, (buffer) => buffer.readInt16BE())],
  ['toInt', fixed(4, (buffer) => buffer.readInt32BE())],
  ['toLong', fixed(8, (buffer) => buffer.readBigInt64BE())],
  ['toFloat', fixed(4, (buffer) => shortestFloat(buffer.readFloatBE()))],
  ['toDouble', fixed(8, (buffer) => buffer.readDoubleBE())],
]);

const BYTES_CLASS = 'c(org.apache.hadoop.hbase.util.Bytes).';

export function converterNamed(name: string, argument: Argument): Converter {
  const converter = CONVERTERS.get(name.replace(BYTES_CLASS, ''));
  if (converter) return converter;
  throw argument.fault(`unknown converter ${quote(name)}`, didYouMean(name, [...CONVERTERS.keys()]));
}

/** Reads `family`, `family:qualifier` or `family:qualifier:converter`. Any other colon belongs to the qualifier. */
export function readColumn(argument: Argument): ColumnChoice & { readonly converter?: Converter } {
  const bytes = argument.bytes();
  const last = bytes.lastIndexOf(':');
  const suffix = bytes.slice(last + 1);
  if (last === bytes.indexOf(':') || !(CONVERTERS.has(suffix) || suffix.startsWith('c('))) return columnOf(bytes);
  return { ...columnOf(bytes.slice(0, last)), converter: converterNamed(suffix, argument) };
}

/** A bare family means its empty qualifier. */
export function readOneColumn(argument: Argument): ColumnName {
  const { family, qualifier = '' } = readColumn(argument);
  return { family, qualifier };
}
