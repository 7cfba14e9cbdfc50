import { within } from '../../../base/errors.ts';
import { sqlName } from '../../../formats/duckdb-quoting.ts';
import { openParquetEngine } from '../../../formats/parquet/engine.ts';
import { parquetFailure } from '../../../formats/parquet/failures.ts';
import { type Footer, originalName } from '../../../formats/parquet/footer.ts';
import { readRows } from '../../../formats/parquet/rows.ts';
import { rowReader } from '../../../formats/parquet/values.ts';
import { isMap, isTagged, type Value } from '../../../ojai/value.ts';
import type { QueryEngine } from '../engine/engine.ts';
import { KEY_MARK } from '../engine/types.ts';
import { withKind } from '../errors.ts';
import type { Shape } from '../staging/shape.ts';
import { Stage } from '../staging/stage.ts';
import type { SourceColumn } from './source.ts';

// The engine has no DECIMAL of more than 38 digits. A column that is declared so is read as import reads it, and gets
// the type that its values need.

export interface ParquetCopy {
  /** In the cluster. */
  readonly name: string;
  readonly path: string;
  readonly footer: Footer;
}

/** BigQuery writes 38 places after the point, which would leave none before it. */
const SPARE_ZEROS = /(\.\d{9}\d*?)0+$/;

function withDecimals(value: Value, asText: boolean): Value {
  if (Array.isArray(value)) return value.map((item) => withDecimals(item, asText));
  if (isMap(value)) return new Map(Array.from(value, ([name, inner]) => [name, withDecimals(inner, asText)]));
  if (!isTagged(value) || value.type !== 'decimal') return value;
  return asText ? value.value : { type: 'decimal', value: value.value.replace(SPARE_ZEROS, '$1') };
}

function wouldRound(shape: Shape): boolean {
  if (shape.kinds.has('decimal')) return shape.sqlType() === 'DOUBLE';
  return shape.element ? wouldRound(shape.element) : [...shape.members.values()].some((each) => wouldRound(each.shape));
}

async function stageColumn(
  engine: QueryEngine,
  copies: readonly ParquetCopy[],
  key: string,
  asText: boolean,
): Promise<Stage> {
  const stage = new Stage(engine, true);
  stage.shape.member('value');
  const reader = await openParquetEngine();
  try {
    for (const { name, path, footer } of copies) {
      const rows = await readRows(
        reader.connection,
        path,
        footer.rowCount,
        (own) => own.toLowerCase() === key.toLowerCase(),
      );
      const read = rowReader(rows, footer, { onCut() {} });
      for await (const batch of rows.batches) {
        for (const row of batch) {
          const [value = null] = within(name, () => read(row())).values();
          stage.add(new Map([['value', withDecimals(value, asText)]]));
        }
      }
    }
    return stage;
  } catch (error) {
    throw error instanceof Error ? withKind(parquetFailure(error), 'DATA_READ') : error;
  } finally {
    reader.close();
  }
}

export function hasWideDecimals(copies: readonly ParquetCopy[], key: string): boolean {
  const name = originalName(key).toLowerCase();
  return copies.some(({ footer }) => [...footer.wideScales.keys()].some((own) => own.toLowerCase() === name));
}

/** The column, and the join that puts it beside the rows of the files. Values that no DECIMAL holds stay exact as text. */
export async function wideDecimalColumn(
  engine: QueryEngine,
  copies: readonly ParquetCopy[],
  key: string,
): Promise<{ column: SourceColumn; join: string }> {
  let stage = await stageColumn(engine, copies, key, false);
  if (wouldRound(stage.shape)) stage = await stageColumn(engine, copies, key, true);
  const { from, columns } = stage.finish(() => true);
  const sql = sqlName(`${key}${KEY_MARK}exact`);
  return {
    column: { name: originalName(key), sql },
    join: ` POSITIONAL JOIN (SELECT ${columns[0]?.sql} AS ${sql} FROM ${from})`,
  };
}
