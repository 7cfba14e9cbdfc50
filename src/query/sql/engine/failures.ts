import { parquetFailure } from '../../../formats/parquet/failures.ts';
import { notValid, sqlError } from '../errors.ts';

const CAST_HINT = 'filter such values out first; a number with a point has to be cast to DOUBLE before INT';
const EMPTY_HINT = "cast NULLIF(column, ''), or first run SET `drill.exec.functions.cast_empty_string_to_null` = true";

/** Words a failure of the engine as Drill would. */
export function explainEngineFailure(error: unknown, columnNames: ReadonlyMap<string, string>): unknown {
  const [, kind, whole] = /(?:^|: )([A-Z][\w ]*) Error: (.*)/s.exec(error instanceof Error ? error.message : '') ?? [];
  if (kind === undefined || whole === undefined) return error;
  const message = (whole.split(/\n/)[0] ?? '')
    .replace(/ when casting from source column .*/, '')
    .replace(/\bc_\d+\b/g, (id) => columnNames.get(id) ?? id);
  if (
    /Unsupported compression codec|encoding is only supported|Unsupported page encoding|TProtocolException/.test(
      message,
    )
  ) {
    const { message: cause, details } = parquetFailure(new Error(message));
    return sqlError('DATA_READ', cause, details.hint ?? '');
  }
  const [, ungrouped] = /^column "?(.*?)"? must appear in the GROUP BY/.exec(message) ?? [];
  if (ungrouped !== undefined)
    return notValid(`Expression '${ungrouped}' is not being grouped`, 'add it to GROUP BY, or aggregate it');
  const [, notNumber] =
    /^NumberFormatException: (.*)/.exec(message) ??
    /^Could not convert string ['"](.*)['"] to (?:U?INT|DOUBLE|FLOAT|DECIMAL)/.exec(message) ??
    [];
  if (notNumber === '') return sqlError('SYSTEM', 'NumberFormatException: the text is empty', EMPTY_HINT);
  if (/^Could not convert string '' |: "",? expected format/.test(message))
    return sqlError('SYSTEM', 'empty text cannot be cast to this type', EMPTY_HINT);
  if (notNumber !== undefined) return sqlError('SYSTEM', `NumberFormatException: ${notNumber}`, CAST_HINT);
  if (/^(Binder|Catalog|Parser|Not implemented)$/.test(kind))
    return notValid(message, 'docs/sql.md describes the dialect');
  if (kind === 'Out of Memory' || kind === 'IO')
    return sqlError('RESOURCE', message, 'select less, or free some memory and disk space');
  return sqlError('SYSTEM', message, 'a value does not suit what the query does with it; filter such values out first');
}
