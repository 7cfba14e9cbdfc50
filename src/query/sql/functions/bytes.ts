import { didYouMean } from '../../../base/suggest.ts';
import { quote } from '../../../base/text.ts';
import { notValid } from '../errors.ts';
import type { Expression } from '../translate/expression.ts';
import { asBytes, asText } from './conversions.ts';
import { type Functions, literalText, taking } from './define.ts';

/** A value in a fixed number of bytes. Both functions deal in hex, with the highest byte first. */
interface Layout {
  readonly length: number;
  read(hex: string): string;
  write(value: Expression): string;
}

function whole(length: number, from = (number: string) => number, to = (value: Expression) => `${value}`): Layout {
  const type = length === 4 ? 'INTEGER' : 'BIGINT';
  return {
    length,
    read: (hex) => from(`CAST(CAST(unhex(${hex}) AS BIT) AS ${type})`),
    write: (value) => `hex(CAST(CAST(CAST(${to(value)} AS ${type}) AS BIT) AS BLOB))`,
  };
}

function floating(length: number, type: string): Layout {
  return {
    length,
    read: (hex) => `CAST(drill_read_float(${hex}) AS ${type})`,
    write: (value) => `drill_write_float(CAST(${value} AS DOUBLE), ${length})`,
  };
}

function epoch(type: string): Layout {
  return whole(
    8,
    (millis) => `CAST(epoch_ms(${millis}) AS ${type})`,
    (value) => `epoch_ms(CAST(${value} AS ${type}))`,
  );
}

const LAYOUTS: Readonly<Record<string, Layout>> = {
  INT: whole(4),
  BIGINT: whole(8),
  FLOAT: floating(4, 'FLOAT'),
  DOUBLE: floating(8, 'DOUBLE'),
  BOOLEAN_BYTE: {
    length: 1,
    read: (hex) => `(${hex} <> '00')`,
    write: (value) => `('0' || CAST(CAST(${value} AS BOOLEAN) AS INTEGER))`,
  },
  DATE_EPOCH: epoch('DATE'),
  TIME_EPOCH: epoch('TIME'),
  TIMESTAMP_EPOCH: epoch('TIMESTAMP'),
};

/** The layout of an encoding, and what turns hex between its byte order and the layout's. */
function layoutOf(encoding: string): [Layout, (hex: string) => string] {
  const layout = LAYOUTS[encoding.replace(/_BE$/, '')];
  const known = ['UTF8', 'UTF16', 'JSON', ...Object.keys(LAYOUTS).flatMap((name) => [name, `${name}_BE`])];
  if (!layout) throw notValid(`unknown encoding ${quote(encoding)}`, didYouMean(encoding, known));
  const reversed = (hex: string): string => `regexp_replace(reverse(${hex}), '(.)(.)', '\\2\\1', 'g')`;
  return [layout, encoding.endsWith('_BE') ? (hex) => hex : reversed];
}

function jsonSql(value: Expression): string {
  // A patch leaves out the members that are null.
  return `CAST(${value.is('STRUCT') ? `json_merge_patch('{}', to_json(${value}))` : `to_json(${value})`} AS VARCHAR)`;
}

export const BYTE_FUNCTIONS: Functions = {
  CONVERT_FROM: taking('bytes text', (bytes, named) => {
    const encoding = literalText(named, 'the encoding').toUpperCase();
    if (encoding === 'UTF8') return asText(bytes);
    if (encoding === 'UTF16') return `drill_read_utf16(hex(${bytes}))`;
    const [{ length, read }, ordered] = layoutOf(encoding);
    const refusal = `error('Wrong length ' || octet_length(${bytes}) || ' of bytes for ${encoding}, expected ${length}')`;
    return read(`CASE WHEN octet_length(${bytes}) <> ${length} THEN ${refusal} ELSE ${ordered(`hex(${bytes})`)} END`);
  }),
  CONVERT_TO: taking('any text', (value, named) => {
    const encoding = literalText(named, 'the encoding').toUpperCase();
    if (encoding === 'UTF8') return asBytes(value);
    if (encoding === 'UTF16') return `unhex(drill_write_utf16(${asText(value)}))`;
    if (/^(SIMPLE)?JSON$/.test(encoding)) return `encode(${jsonSql(value)})`;
    const [{ write }, ordered] = layoutOf(encoding);
    return `unhex(${ordered(write(value))})`;
  }),
  BYTE_SUBSTR: taking('bytes int int', (bytes, start, length) => {
    const from = `(CASE WHEN ${start} < 0 THEN octet_length(${bytes}) + 1 ELSE 0 END + ${start})`;
    return `array_slice(${bytes}, ${from}, ${from} + ${length} - 1)`;
  }),
  STRING_BINARY: taking('bytes', (bytes) => `replace(replace(CAST(${bytes} AS VARCHAR), '\\x27', ''''), '\\x22', '"')`),
  BINARY_STRING: taking('text', (text) => `CAST(${text} AS BLOB)`),
  TO_HEX: taking('bytes', 'hex'),
  FROM_HEX: taking('text', 'unhex'),
};
