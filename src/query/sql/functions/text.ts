import { sqlString } from '../../../formats/duckdb-quoting.ts';
import type { Expression } from '../translate/expression.ts';
import { asInEngine, type Functions, literalText, taking } from './define.ts';

/** Java writes a group as `$1`, and the engine as `\1`. */
function replacementSql(replacement: Expression): string {
  const { text } = replacement.facts;
  if (text === undefined) return `regexp_replace(replace(${replacement}, '\\', '\\\\'), '\\$(\\d)', '\\\\\\1', 'g')`;
  return sqlString(
    text.replace(/\\(.)|\$(\d)/gs, (_, char, group) => (group || char === '\\' ? `\\${group ?? char}` : char)),
  );
}

const substring = taking('text any int?', (text, start, length) => {
  if (start.is('VARCHAR') && !length)
    return `CASE WHEN regexp_matches(${text}, ${start}) THEN regexp_extract(${text}, ${start}) END`;
  const [from, count] = [`CAST(${start} AS BIGINT)`, length ? `, greatest(${length}, 0)` : ''];
  return `CASE WHEN ${from} <= 0 THEN left(${text}, 0) ELSE substr(${text}, ${from}${count}) END`;
});

const length = taking('text', 'length');
const padding = (name: string) =>
  taking('text int text?', (text, size, fill) => `${name}(${text}, ${size}, ${fill ?? "' '"})`);

export const TEXT_FUNCTIONS: Functions = {
  ...asInEngine('text', 'UPPER LOWER REVERSE ASCII MD5 SHA1 SHA256'),
  ...asInEngine('text text?', 'LTRIM RTRIM'),
  ...asInEngine('text text', 'STRPOS'),
  ...asInEngine('text int', 'LEFT RIGHT REPEAT'),
  ...asInEngine('text text text', 'REPLACE TRANSLATE'),
  ...asInEngine('text*', 'CONCAT'),
  ...asInEngine('int', 'CHR'),
  '||': taking('text text', (a, b) => `(${a} || ${b})`),
  CONCAT_DELIM: taking('text text*', 'concat_ws'),
  LENGTH: length,
  CHAR_LENGTH: length,
  CHARACTER_LENGTH: length,
  OCTET_LENGTH: taking('bytes', 'octet_length'),
  INITCAP: taking('text', 'drill_initcap'),
  POSITION: taking('text text', (part, text) => `strpos(${text}, ${part})`),
  LPAD: padding('lpad'),
  RPAD: padding('rpad'),
  BTRIM: taking('text text?', 'trim'),
  TRIM: taking('text text text', (side, text, characters) => {
    const name = { LEADING: 'ltrim', TRAILING: 'rtrim' }[literalText(side, 'the side')] ?? 'trim';
    return `${name}(${text}, ${characters})`;
  }),
  SUBSTR: substring,
  SUBSTRING: substring,
  SPLIT: taking('text text', 'string_split'),
  SPLIT_PART: taking('text text int int?', (text, separator, first, last) =>
    last
      ? `array_to_string(string_split(${text}, ${separator})[${first}:${last}], ${separator})`
      : `split_part(${text}, ${separator}, ${first})`,
  ),
  REGEXP_MATCHES: taking('text text', 'regexp_full_match'),
  REGEXP_REPLACE: taking(
    'text text text',
    (text, pattern, replacement) => `regexp_replace(${text}, ${pattern}, ${replacementSql(replacement)}, 'g')`,
  ),
  TO_NUMBER: taking('text text', 'drill_parse_number'),
};
