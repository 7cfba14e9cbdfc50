import { MaprError } from '../../../base/errors.ts';
import { unzipped } from '../../../formats/gzip.ts';
import { parseEncoding, withEncodingHint } from '../../../formats/text-decoding.ts';
import { readFile } from '../../../storage/files/files.ts';
import { withKind } from '../errors.ts';
import type { FileFormat, FileInput } from '../readers/format.ts';
import { PART_COLUMN, Stage } from '../staging/stage.ts';
import type { Schema } from '../syntax/schema.ts';
import { isSameName, type Parameter } from '../syntax/tree.ts';
import { settingsOf } from './parameters.ts';
import { implicitColumns, type Part, prunedParts, withImplicit } from './parts.ts';
import { type Demand, type Environment, namesColumn, plainLimit, type Source, type Staged } from './source.ts';
import { withSchema } from './with-schema.ts';

/** What a name in FROM has led to. */
export interface Selection {
  readonly path: string;
  readonly type: string;
  readonly parts: readonly Part[];
  /** Without `type` and `schema`. */
  readonly parameters: readonly Parameter[];
  readonly schema: Schema | undefined;
  /** Of a stream, if the name ends with `:topic`. */
  readonly topic?: string | undefined;
}

/** In lower case, and before any `.gz`. */
export function extensionOf(path: string): string {
  return /\.(\w+)(?:\.gz)?$/i.exec(path)?.[1]?.toLowerCase() ?? '';
}

export function columnsAttribute({ isWhole, paths }: Demand): string {
  const steps = (path: Demand['paths'][number]): string =>
    path.map((step, at) => (typeof step === 'number' ? `[${step}]` : `${at > 0 ? '.' : ''}\`${step}\``)).join('');
  return `columns=[${isWhole ? '`**`' : [...new Set(paths.map(steps))].join(', ')}]`;
}

export function fileScan({ path, type }: Selection, parts: readonly Part[], demand: Demand): Staged['scan'] {
  return {
    name: type === 'parquet' ? 'ParquetGroupScan' : 'EasyGroupScan',
    attributes: [
      `selectionRoot=maprfs:${path}`,
      `format=${type}`,
      `numFiles=${parts.length}`,
      columnsAttribute(demand),
    ],
  };
}

async function stageFiles(
  environment: Environment,
  selection: Selection,
  format: FileFormat,
  demand: Demand,
): Promise<Staged> {
  const { cluster, engine, options } = environment;
  const { type, schema } = selection;
  // A workbook is not text, so its reader is left to refuse the parameter.
  const isEncoding = ({ name }: Parameter): boolean => name === 'encoding' && type !== 'excel';
  const parameters = selection.parameters.filter((each) => !isEncoding(each));
  const label = settingsOf({ encoding: 'text' }, selection.parameters.filter(isEncoding)).encoding;
  const encoding = label === undefined ? undefined : parseEncoding(label);
  const encodingHint = `name its encoding, as in TABLE(dfs.\`...\`(type => '${type}', encoding => 'windows-1252'))`;
  const parts = prunedParts(selection.parts, demand);
  const names = (column: string): boolean => namesColumn(demand, column);
  const wants = (column: string): boolean => demand.isWhole || names(column);
  const extension = extensionOf(parts[0]?.node.path ?? '');
  const named = demand.paths.map(([first]) => String(first));
  const reader = format({ named, parameters, extension, options, schema, now: environment.startedAt, names, wants });
  const stage = new Stage(engine, false, plainLimit(demand, environment));
  const implicit = implicitColumns(parts, demand, PART_COLUMN);
  for (const pass of [reader.survey, reader.read]) {
    for (const [at, { node }] of parts.entries()) {
      if (!pass || stage.isFull) break;
      if (implicit.length > 0) stage.startPart(at);
      const file: FileInput = {
        path: node.path,
        bytes: unzipped(readFile(cluster.namespace, node)),
        encoding,
        warn: cluster.caller.warn,
      };
      await pass(file, stage).catch((error: unknown) => {
        if (!(error instanceof MaprError)) throw error;
        const placed = error.details.place ? error : error.within(node.path);
        throw withKind(withEncodingHint(placed, encodingHint), 'DATA_READ');
      });
    }
  }
  const aliases = [...(reader.aliases ?? [])];
  const aliasesOf = (column: string): string[] =>
    aliases.flatMap(([alias, name]) => (isSameName(name, column) ? alias : []));
  const { from, columns } = stage.finish((name) => wants(name) || aliasesOf(name).length > 0);
  const { absent = 'null', implicit: hidden = [] } = reader;
  const own = columns.map((column) => ({
    ...column,
    isImplicit: hidden.some((name) => isSameName(name, column.name)),
    // The files of a directory may have different headers.
    ...(absent === 'blank' && !schema && { sql: `coalesce(${column.sql}, '')`, isRequired: true }),
  }));
  const aliased = own.flatMap((column) =>
    aliasesOf(column.name).map((name) => ({ ...column, name, isImplicit: true })),
  );
  const scan = fileScan(selection, parts, demand);
  const staged = { from, columns: withImplicit([...own, ...aliased], implicit), absent, isStored: false, scan };
  return withSchema(withSchema(staged, reader.schema), schema);
}

export function fileSource(format: FileFormat): (environment: Environment, selection: Selection) => Source {
  return (environment, selection) => ({ stage: (demand) => stageFiles(environment, selection, format, demand) });
}
