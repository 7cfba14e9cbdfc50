// The operands and examples that ImportTsv and completebulkload share.
import type { Context } from '../../../src/core/context.ts';
import { text } from '../../../src/core/param-types.ts';
import type { LineInput } from '../../../src/services/transfer/cells/lines.ts';
import {
  clusterSources,
  hostFileSource,
  isDataName,
  pathOfFileAddress,
  walkHost,
} from '../../../src/services/transfer/sources.ts';
import { resolvePath } from '../../../src/storage/files/paths.ts';

const PACKAGE = 'org.apache.hadoop.hbase.mapreduce';

export const tableOperand = text('table', 'path');

export function inputAt(typed: string, { cluster, session, host }: Context): LineInput {
  const local = pathOfFileAddress(typed);
  const sources = local
    ? [...walkHost(local, (inner) => isDataName(inner.slice(inner.lastIndexOf('/') + 1)))].flatMap((entry) =>
        entry.stats.isDirectory() ? [] : hostFileSource(entry.path, entry.stats),
      )
    : clusterSources(cluster.namespace, resolvePath(typed, session.state.workingDirectory));
  return { sources, onProgress: host.showProgress };
}

export const EXAMPLE_INPUT = ['! echo r1,Ada,Oslo > people.csv', 'fs -put people.csv /tmp'];
export const EXAMPLE_IMPORT = `hbase ${PACKAGE}.ImportTsv -Dimporttsv.separator=, -Dimporttsv.columns=HBASE_ROW_KEY,f:name,f:city`;
