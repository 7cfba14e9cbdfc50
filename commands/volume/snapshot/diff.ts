import { mapEach } from '../../../src/base/iterate.ts';
import { escapeControls } from '../../../src/base/text.ts';
import { defineCommand, param } from '../../../src/core/command.ts';
import type { Row } from '../../../src/core/output.ts';
import { text } from '../../../src/core/param-types.ts';
import { diffSnapshots } from '../../../src/services/snapshots/diff.ts';
import type { Difference } from '../../../src/services/snapshots/difference.ts';
import { MONDAY, volumeParam } from '../shared/snapshot-fields.ts';

const MISSING = '(none)';

function detailOf({ field, before, after }: Difference): string | undefined {
  if (field === undefined) return before ?? after;
  return before === undefined && after === undefined ? field : `${field}: ${before ?? MISSING} -> ${after ?? MISSING}`;
}

/** A name can hold a line break, and a difference is one line. */
function lineOf(difference: Difference): string {
  const { change, kind, path, id } = difference;
  const parts = [change.padEnd(8), kind.padEnd(9), path, id, detailOf(difference)];
  return escapeControls(parts.filter((part) => part !== undefined).join('  '));
}

function rowOf(difference: Difference): Row {
  return Object.fromEntries(Object.entries(difference).filter(([, cell]) => cell !== undefined));
}

export const snapshotDiff = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'snapshot', 'diff'],
  summary: 'List the files, fields of documents and columns of rows that differ from a snapshot',
  readOnly: true,
  params: {
    volume: volumeParam,
    from: param(text('snapshot'), 'The state to compare from', { required: true }),
    to: param(text('snapshot'), 'The state to compare with; by default the present'),
  },
  examples: [[...MONDAY, 'fs -touchz /shop/new.txt', 'volume snapshot diff -volume shop -from monday']],
  run({ volume, from, to }, { cluster }) {
    const found = diffSnapshots(cluster, cluster.volumes.catalog.require(volume), from, to);
    return { kind: 'text', lines: mapEach(found, lineOf), rows: mapEach(found, rowOf) };
  },
  layout: (rows) => ({ kind: 'text', lines: (rows as readonly (Row & Difference)[]).map(lineOf), rows }),
});
