// Writes OJAI documents as a Parquet file, using DuckDB to encode it.
import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { mapEach } from '../../base/iterate.ts';
import { joinLines, quote } from '../../base/text.ts';
import { sqlName, sqlString } from '../duckdb-quoting.ts';
import { Scratch } from '../scratch.ts';
import { SpooledDocuments } from '../spooled-documents.ts';
import { stagedSql, structOf, unusableName } from './columns.ts';
import { engineCause, openParquetEngine } from './engine.ts';

const ROW_GROUP_BYTES = 32 << 20;
const [FEWEST_GROUP_ROWS, MOST_GROUP_ROWS] = [2048, 122_880];

/** Rows as JSON that DuckDB can cast to their columns. */
interface Staged {
  readonly columns: readonly (readonly [name: string, type: string, staged: string])[];
  readonly rows: number;
  readonly longestRow: number;
}

function stage(documents: Iterable<string>, staging: Scratch): Staged {
  const spooled = new SpooledDocuments(documents);
  try {
    const clash = unusableName(spooled.shape.fields.keys());
    if (clash !== undefined) {
      throw invalid(
        `the field ${quote(clash)} cannot be a column: its name is empty or reserved, or differs from another only in case`,
        'choose others with --fields, or write JSON, YAML or CSV',
      );
    }
    const row = structOf(spooled.shape);
    let [rows, longestRow] = [0, 0];
    const lines = mapEach(spooled.documents(), (document) => {
      const line = row.write(document);
      [rows, longestRow] = [rows + 1, Math.max(longestRow, Buffer.byteLength(line))];
      return line;
    });
    for (const chunk of joinLines(lines)) staging.append(chunk);
    const columns = Array.from(row.members, ([name, type]) => [name, type.sql, stagedSql(type)] as const);
    return { columns: columns.length > 0 ? columns : [['_id', 'VARCHAR', 'VARCHAR']], rows, longestRow };
  } finally {
    spooled.close();
  }
}

async function copy({ columns, rows, longestRow }: Staged, staging: Scratch, output: Scratch): Promise<void> {
  const fitting = Math.floor((ROW_GROUP_BYTES * rows) / (staging.size + 1));
  const groupRows = Math.min(MOST_GROUP_ROWS, Math.max(FEWEST_GROUP_ROWS, fitting));
  const types = columns.map(([name, , staged]) => `${sqlString(name)}: ${sqlString(staged)}`);
  const casts = columns.map(([name, type]) => `${sqlName(name)}::${type} AS ${sqlName(name)}`);
  const engine = await openParquetEngine();
  try {
    await engine.connection.run(
      `COPY (SELECT ${casts.join()}
             FROM read_json(${sqlString(staging.path)}, format = 'newline_delimited', columns = {${types.join()}},
               maximum_object_size = ${longestRow + (1 << 20)}))
       TO ${sqlString(output.path)} (FORMAT parquet, ROW_GROUP_SIZE ${groupRows}, USE_TMP_FILE false)`,
    );
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    const hint = 'check the free space in TMPDIR';
    throw new MaprError(Errno.io, `the Parquet file could not be written (${engineCause(error)})`, { hint });
  } finally {
    engine.close();
  }
}

/** The bytes of a Parquet file with a typed column for each field. Each document is one line of JSON with tags. */
export async function parquetBytes(documents: Iterable<string>): Promise<Iterable<Buffer>> {
  const [staging, output] = [new Scratch(), new Scratch()];
  try {
    await copy(stage(documents, staging), staging, output);
    return output.drain();
  } catch (error) {
    output.close();
    throw error;
  } finally {
    staging.close();
  }
}
