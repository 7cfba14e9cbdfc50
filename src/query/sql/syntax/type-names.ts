import type { TokenReader } from './tokens.ts';
import type { TypeSpec } from './tree.ts';

/** Longer spellings come before those that they start with. */
const SPELLINGS: Readonly<Record<string, string>> = {
  INT: 'INTEGER',
  INTEGER: 'INTEGER',
  BIGINT: 'BIGINT',
  SMALLINT: 'SMALLINT',
  TINYINT: 'TINYINT',
  FLOAT: 'FLOAT',
  REAL: 'FLOAT',
  'DOUBLE PRECISION': 'DOUBLE',
  DOUBLE: 'DOUBLE',
  DECIMAL: 'DECIMAL',
  DEC: 'DECIMAL',
  NUMERIC: 'DECIMAL',
  BOOLEAN: 'BOOLEAN',
  VARCHAR: 'VARCHAR',
  'CHARACTER VARYING': 'VARCHAR',
  'CHAR VARYING': 'VARCHAR',
  CHARACTER: 'VARCHAR',
  CHAR: 'VARCHAR',
  VARBINARY: 'BLOB',
  'BINARY VARYING': 'BLOB',
  BINARY: 'BLOB',
  DATE: 'DATE',
  TIME: 'TIME',
  TIMESTAMP: 'TIMESTAMP',
  INTERVAL: 'INTERVAL',
};

const MAX_DECIMAL_DIGITS = 38;

const INTERVAL_UNITS = ['YEAR', 'QUARTER', 'MONTH', 'WEEK', 'DAY', 'HOUR', 'MINUTE', 'SECOND', 'MILLISECOND'];

/** Reads `DAY`, `DAY(3)` or `DAY TO SECOND`, and gives the first unit. */
export function readIntervalUnit(reader: TokenReader): string | undefined {
  const readOne = (): string | undefined => {
    const unit = reader.takeAny(...INTERVAL_UNITS.flatMap((name) => [name, `${name}S`]));
    if (unit && reader.sees('(')) reader.inBrackets(() => reader.list(() => reader.wholeNumber()));
    return unit?.replace(/S$/, '');
  };
  const first = readOne();
  if (first && reader.take('TO') && !readOne()) throw reader.unexpected('a unit of time');
  return first;
}

export function readTypeSpec(reader: TokenReader): TypeSpec {
  const name = SPELLINGS[reader.expect(...Object.keys(SPELLINGS))] ?? '';
  if (name === 'INTERVAL') readIntervalUnit(reader);
  if (!reader.take('(')) return { name };
  const [precision = 0, scale] = reader.list(() => reader.wholeNumber());
  if (name === 'DECIMAL' && (precision < 1 || precision > MAX_DECIMAL_DIGITS || (scale ?? 0) > precision))
    throw reader.unexpected(`1 to ${MAX_DECIMAL_DIGITS} digits, and no more of them after the point`, 'correct them');
  reader.expect(')');
  return { name, precision, scale };
}
