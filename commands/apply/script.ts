import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { temporaryFolder } from '../../src/base/leftovers.ts';
import { quoteForShell } from '../../src/base/text.ts';
import type { Cluster } from '../../src/cluster/cluster.ts';
import type { Context } from '../../src/core/context.ts';
import { inOtherHome } from '../../src/core/other-home.ts';
import { type Bytes, escapeByte, utf8Of } from '../../src/datasets/cells/bytes.ts';
import { CellReader } from '../../src/datasets/cells/cell-reader.ts';
import { ALL_VERSIONS } from '../../src/datasets/cells/scan.ts';
import { placeOf } from '../../src/services/replication/dataset.ts';
import { clusterCreate } from '../cluster/create.ts';
import { roleSet } from '../role.ts';
import { isBinary } from '../shared/transfer/cell-parts.ts';
import { carryOut } from './carry-out.ts';
import { warningTo } from './converge.ts';
import { listOf, type Manifest } from './entry.ts';
import { allSteps } from './plan/all-steps.ts';
import { lineOf, type Step } from './step.ts';

const HEADING = ['#!/usr/bin/env bash', 'set -euo pipefail', ''];

const SCHEDULE_ID = [
  '# The id of a schedule, given its name as JSON.',
  'schedule_id() {',
  `  maprcli schedule list -json | NAME="$1" awk '`,
  '    /^[ \\t]*"id":/ { id = $0; gsub(/[^0-9]/, "", id) }',
  `    index($0, "\\"name\\":" ENVIRON["NAME"]) { print id }'`,
  '}',
];

/** No file names this user, so no owner and no ACE is left out of the script for being so already. */
const NOBODY = 'maprlite.script';

/** They name what only the real cluster has, so they are left out where the steps are tried. */
const UNTRIED_FLAGS = ['securitypolicy', 'rootdirsecuritypolicy', 'atimeUpdateInterval'];

function rubyString(bytes: Bytes): string {
  return `"${bytes.replace(/[^ -~]|["#\\]/g, escapeByte)}"`;
}

/** The vendor's tools read neither CSV nor YAML, so the script carries the data as it was loaded. */
function* dataLines(cluster: Cluster, path: string, loadedFrom: number): Generator<string> {
  const table = cluster.tables.require(path);
  if (isBinary(table)) {
    yield "hbase shell -n <<'END'";
    for (const { cells } of new CellReader(table).scanUnmasked(ALL_VERSIONS)) {
      for (const { row, family, qualifier, value, timestamp } of cells) {
        const words = [utf8Of(path), row, `${family}:${qualifier}`, value].map(rubyString);
        const hasOwnTime = timestamp < loadedFrom || timestamp > cluster.caller.now();
        yield `put ${[...words, ...(hasOwnTime ? [timestamp] : [])].join(', ')}`;
      }
    }
    return yield 'END';
  }
  const file = '/tmp/starting-data.$$.json';
  yield `hadoop fs -put - ${file} <<'END'`;
  yield* cluster.documents(path).findUnmasked({});
  yield 'END';
  yield `mapr importJSON -src ${file} -dst ${quoteForShell(path)} -mapreduce false`;
  yield `hadoop fs -rm ${file}`;
}

function* linesOf(step: Step, cluster: Cluster, began: number): Generator<string> {
  const { action, flags, input, scheduleNames, origin } = step;
  if (action === 'load' && flags.table) return yield* dataLines(cluster, flags.table, began);
  if (action === 'load')
    cluster.caller.warn(`${origin?.place}: no vendor's tool produces messages, so the script uses maprlite`);
  if (step.command === roleSet)
    cluster.caller.warn(`${origin?.place}: no vendor's tool defines roles, so the script uses maprlite`);
  const line = lineOf(step, (key) => {
    const name = scheduleNames?.[key];
    return name && `"$(schedule_id ${quoteForShell(JSON.stringify(name))})"`;
  });
  yield input ? `printf '%s\\n' ${input.map((record) => quoteForShell(record.line)).join(' ')} | ${line}` : line;
}

async function writeSteps(
  manifest: Manifest,
  context: Context,
  write: (lines: Iterable<string>) => void,
): Promise<void> {
  const { cluster } = context;
  // The clusters that replicas lie in are taken to exist.
  for (const source of [...manifest.tables, ...manifest.streams]) {
    for (const entry of listOf(source, 'replicas')) {
      const { cluster: name } = placeOf(entry.id, cluster);
      if (!cluster.clusters.has(name))
        await carryOut({ action: 'create', command: clusterCreate, flags: { name }, origin: entry }, context);
    }
  }
  const goal = { manifest: { ...manifest, clusters: [] }, prunes: false };
  let needsHelper = true;
  for (const step of allSteps({ ...goal, cluster, original: cluster, admits: (ace) => ace === 'p' })) {
    const flags = Object.fromEntries(Object.entries(step.flags).filter(([key]) => !UNTRIED_FLAGS.includes(key)));
    const began = cluster.caller.now();
    if (!step.isRemote) await carryOut({ ...step, flags }, context);
    if (needsHelper && Object.keys(step.scheduleNames ?? {}).some((key) => key in flags)) {
      write(SCHEDULE_ID);
      needsHelper = false;
    }
    write(linesOf(step, cluster, began));
  }
}

/** Writes the lines that make all that a file declares on a new cluster. They come from a trial on an empty one. */
export async function writeScript(
  manifest: Manifest,
  context: Context,
  write: (lines: Iterable<string>) => void,
): Promise<void> {
  const folder = temporaryFolder(join(tmpdir(), 'maprlite-script-'));
  try {
    write(HEADING);
    await inOtherHome(
      context.session,
      folder.path,
      (empty) => writeSteps(manifest, warningTo(context.cluster.caller.warn, empty), write),
      NOBODY,
    );
  } finally {
    folder.remove();
  }
}
