import { plural } from '../../src/base/text.ts';
import { writeFile } from '../../src/fs/files.ts';
import { writeJson } from '../../src/ojai/json-writer.ts';
import { withId } from '../../src/transfer/copy.ts';
import { type Difference, differences } from '../../src/transfer/diff.ts';
import { linesAsBytes } from '../../src/transfer/export.ts';
import { defineCommand, param } from '../core/declare.ts';
import { failsUnless, say } from '../core/output.ts';
import { boolean, path } from '../core/types.ts';
import { IMPORT_SAMPLE } from '../dbshell/params.ts';
import { columnsParam, mapreduceParam, requireSameFamilies, sourceTable, writeNewDirectory } from './utility-parts.ts';

/** Each file holds the changes that would make one table equal to the other. */
const OUTPUTS = { opsForDst: 'source', opsForSrc: 'destination' } as const;

function* operations(found: Iterable<Difference>, model: 'source' | 'destination'): Generator<string> {
  for (const { id, [model]: wanted } of found) {
    yield wanted === undefined ? `{"op":"delete","_id":${writeJson(id)}}` : `{"op":"put","document":${wanted}}`;
  }
}

export const diffTables = defineCommand({
  dialect: 'mapr',
  words: ['difftables'],
  summary: 'Compare two JSON tables',
  details: 'It compares ids, values and types, whatever the key order. The exit status is 1 if the tables differ.',
  params: {
    src: sourceTable,
    dst: param(path, 'The table to compare it with', { required: true }),
    outdir: param(
      path,
      'A new directory for opsForDst and opsForSrc, the changes that make each table equal the other',
    ),
    columns: columnsParam,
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
  *run({ src, dst, outdir, columns, first_exit: stopsAtFirst, cmpmeta, mapreduce }, { cluster }) {
    const { namespace } = cluster;
    if (cmpmeta) requireSameFamilies(cluster.tables, src, dst);
    const scan = (table: string): Iterable<string> =>
      cluster.documents(table).findUnmasked({ select: withId(columns) });
    function* compare(): Generator<Difference> {
      for (const difference of differences(scan(src), scan(dst))) {
        yield difference;
        if (stopsAtFirst) return;
      }
    }
    const counts = { onlyInSource: 0, onlyInDestination: 0, different: 0 };
    for (const { source, destination } of compare()) {
      counts[!destination ? 'onlyInSource' : !source ? 'onlyInDestination' : 'different']++;
    }
    const total = counts.onlyInSource + counts.onlyInDestination + counts.different;
    if (outdir) {
      writeNewDirectory(namespace, outdir, () => {
        for (const [name, model] of Object.entries(OUTPUTS)) {
          writeFile(namespace, `${outdir}/${name}`, linesAsBytes(operations(total > 0 ? compare() : [], model)));
        }
      });
    }
    const summary = `${counts.onlyInSource} only in ${src}, ${counts.onlyInDestination} only in ${dst}, ${counts.different} different`;
    const verdict =
      total === 0 ? 'The tables match.' : `The tables differ in ${plural(total, 'document')}: ${summary}.`;
    yield say(verdict, { ...counts, mapreduce });
    yield* failsUnless(total === 0);
  },
});
