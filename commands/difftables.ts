import { invalid } from '../src/base/errors.ts';
import { mapEach, sliceOf } from '../src/base/iterate.ts';
import { plural } from '../src/base/text.ts';
import { defineCommand, param } from '../src/core/command.ts';
import { failsUnless, say } from '../src/core/output.ts';
import { boolean, path } from '../src/core/param-types.ts';
import { writeJson } from '../src/ojai/json-writer.ts';
import { comparable } from '../src/services/replication/remote-table.ts';
import { cellOperations, type RowDifference, rowDifferences } from '../src/services/transfer/cells/diff.ts';
import { withId } from '../src/services/transfer/copy.ts';
import { type Difference, differences, requireSameFamilies } from '../src/services/transfer/diff.ts';
import { linesAsBytes } from '../src/services/transfer/export.ts';
import { writeNewDirectory } from '../src/services/transfer/new-directory.ts';
import { attributesOfCopy, type Guard } from '../src/storage/files/guards.ts';
import type { Namespace } from '../src/storage/files/namespace.ts';
import { IMPORT_SAMPLE } from './shared/dbshell/params.ts';
import { cellQueryOf, refuseFlags, versionParams } from './shared/transfer/cell-parts.ts';
import { fieldsOrColumnsParam, mapreduceParam, sourceTable } from './shared/transfer/utility-parts.ts';

/** Each file holds the changes that would make one table equal to the other. */
const OUTPUTS = { opsForDst: 'source', opsForSrc: 'destination' } as const;

type Side = (typeof OUTPUTS)[keyof typeof OUTPUTS];

/** A document or a row that the tables disagree on. */
interface Mismatch {
  readonly kind: 'onlyInSource' | 'onlyInDestination' | 'different';
  /** What makes the other side equal to this one. */
  operations(model: Side): string[];
}

function kindOf(isInSource: boolean, isInDestination: boolean): Mismatch['kind'] {
  return !isInDestination ? 'onlyInSource' : !isInSource ? 'onlyInDestination' : 'different';
}

function documentMismatch(found: Difference): Mismatch {
  return {
    kind: kindOf(found.source !== undefined, found.destination !== undefined),
    operations: (model) => [
      found[model] === undefined
        ? `{"op":"delete","_id":${writeJson(found.id)}}`
        : `{"op":"put","document":${found[model]}}`,
    ],
  };
}

function rowMismatch({ source, destination }: RowDifference): Mismatch {
  return {
    kind: kindOf(source.length > 0, destination.length > 0),
    operations: (model) =>
      model === 'source' ? cellOperations(destination, source) : cellOperations(source, destination),
  };
}

function writeOperations(
  namespace: Namespace,
  outdir: string,
  guards: readonly Guard[],
  compare: () => Iterable<Mismatch>,
): void {
  function* operations(model: Side): Generator<string> {
    for (const mismatch of compare()) yield* mismatch.operations(model);
  }
  const files = Object.entries(OUTPUTS).map(([name, model]) => [name, linesAsBytes(operations(model))]);
  writeNewDirectory(namespace, outdir, Object.fromEntries(files), attributesOfCopy(namespace, outdir, guards));
}

export const diffTables = defineCommand({
  dialect: 'mapr',
  words: ['difftables'],
  summary: 'Compare two tables',
  details:
    'It compares ids, values and types, whatever the key order; or every version of every cell, with its timestamp. The exit status is 1 if the tables differ. Either table may be in another home, which is read through a gateway.',
  params: {
    src: sourceTable,
    dst: param(path, 'The table to compare it with', { required: true }),
    outdir: param(
      path,
      'A new directory for opsForDst and opsForSrc, the changes that make each table equal the other',
    ),
    columns: fieldsOrColumnsParam,
    ...versionParams,
    first_exit: param(boolean, 'Stop at the first difference', { default: 'false' }),
    cmpmeta: param(boolean, 'Fail if the column families differ', { default: 'true' }),
    mapreduce: mapreduceParam,
  },
  examples: [
    [
      IMPORT_SAMPLE,
      'copytable -src /apps/customers -dst /apps/copy',
      'difftables -src /apps/customers -dst /apps/copy -outdir /tmp/diff',
    ],
  ],
  async run(args, { cluster }) {
    const { src, dst, outdir, columns, first_exit: stopsAtFirst, cmpmeta, mapreduce } = args;
    const { namespace } = cluster;
    const [source, destination] = [await comparable(cluster, src), await comparable(cluster, dst)];
    const hasCells = source.definition.type === 'binary';
    if (source.definition.type !== destination.definition.type)
      throw invalid('a JSON table cannot be compared with a binary one', 'name two tables of the same type');
    if (!hasCells) refuseFlags(versionParams, args, 'json', '-');
    if (cmpmeta) requireSameFamilies(src, dst, (at) => (at === src ? source : destination).definition);
    const mismatches = async (): Promise<() => Iterable<Mismatch>> => {
      if (hasCells) {
        const query = cellQueryOf(args);
        const [left, right] = [await source.rows(query), await destination.rows(query)];
        return () => mapEach(rowDifferences(left(), right()), rowMismatch);
      }
      const select = withId(columns?.forJson());
      const [left, right] = [await source.documents(select), await destination.documents(select)];
      return () => mapEach(differences(left(), right()), documentMismatch);
    };
    const counts = { onlyInSource: 0, onlyInDestination: 0, different: 0 };
    try {
      const all = await mismatches();
      const compare = (): Iterable<Mismatch> => (stopsAtFirst ? sliceOf(all(), 0, 1) : all());
      for (const { kind } of compare()) counts[kind]++;
      const differs = Object.values(counts).some(Boolean);
      if (outdir)
        writeOperations(namespace, outdir, [...source.guards, ...destination.guards], differs ? compare : () => []);
    } finally {
      source.close();
      destination.close();
    }
    const total = counts.onlyInSource + counts.onlyInDestination + counts.different;
    const summary = `${counts.onlyInSource} only in ${src}, ${counts.onlyInDestination} only in ${dst}, ${counts.different} different`;
    const verdict =
      total === 0
        ? 'The tables match.'
        : `The tables differ in ${plural(total, hasCells ? 'row' : 'document')}: ${summary}.`;
    return [say(verdict, { ...counts, mapreduce }), ...failsUnless(total === 0)];
  },
});
