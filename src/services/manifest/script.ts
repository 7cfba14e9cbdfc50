// Turns a manifest into a bash script for a real cluster, for "apply --script".
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { temporaryFolder } from '../../base/leftovers.ts';
import { quoteForShell } from '../../base/text.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { type Bytes, escapeByte, utf8Of } from '../../datasets/cells/bytes.ts';
import { CellReader } from '../../datasets/cells/cell-reader.ts';
import { ALL_VERSIONS } from '../../datasets/cells/scan.ts';
import { placeOf } from '../replication/dataset.ts';
import { warningTo } from './apply.ts';
import { listOf, type Manifest } from './manifest.ts';
import { planSteps } from './plan/plan.ts';
import { runStep, type Target } from './run-step.ts';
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
  if (table.current().definition.type === 'binary') {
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

function* linesOf(step: Step, { cluster, schema }: Target, began: number): Generator<string> {
  const { action, flags, input, scheduleNames, origin } = step;
  if (action === 'load' && flags.table) return yield* dataLines(cluster, flags.table, began);
  if (action === 'load')
    cluster.caller.warn(`${origin?.place}: no vendor's tool produces messages, so the script uses maprlite`);
  if (step.command === 'role set')
    cluster.caller.warn(`${origin?.place}: no vendor's tool defines roles, so the script uses maprlite`);
  const line = lineOf(schema, step, (key) => {
    const name = scheduleNames?.[key];
    return name && `"$(schedule_id ${quoteForShell(JSON.stringify(name))})"`;
  });
  yield input ? `printf '%s\\n' ${input.map((record) => quoteForShell(record.line)).join(' ')} | ${line}` : line;
}

async function writeSteps(manifest: Manifest, target: Target, write: (lines: Iterable<string>) => void): Promise<void> {
  const { cluster, schema } = target;
  // The clusters that replicas lie in are taken to exist.
  for (const source of [...manifest.tables, ...manifest.streams]) {
    for (const entry of listOf(source, 'replicas')) {
      const { cluster: name } = placeOf(entry.id, cluster);
      if (!cluster.clusters.has(name))
        await runStep({ action: 'create', command: 'cluster create', flags: { name }, origin: entry }, target);
    }
  }
  const options = { manifest: { ...manifest, clusters: [] }, prunes: false };
  let needsHelper = true;
  for (const step of planSteps({
    ...options,
    cluster,
    schema,
    original: cluster,
    allowsCaller: (ace) => ace === 'p',
  })) {
    const flags = Object.fromEntries(Object.entries(step.flags).filter(([key]) => !UNTRIED_FLAGS.includes(key)));
    const began = cluster.caller.now();
    if (!step.isRemote) await runStep({ ...step, flags }, target);
    if (needsHelper && Object.keys(step.scheduleNames ?? {}).some((key) => key in flags)) {
      write(SCHEDULE_ID);
      needsHelper = false;
    }
    write(linesOf(step, target, began));
  }
}

/** Writes the lines that make all that a file declares on a new cluster. They come from a trial on an empty one. */
export async function writeScript(
  manifest: Manifest,
  target: Target,
  write: (lines: Iterable<string>) => void,
): Promise<void> {
  const folder = temporaryFolder(join(tmpdir(), 'maprlite-script-'));
  try {
    write(HEADING);
    await target.inOtherHome(
      folder.path,
      (empty) => writeSteps(manifest, warningTo(target.cluster.caller.warn, empty), write),
      NOBODY,
    );
  } finally {
    folder.remove();
  }
}
