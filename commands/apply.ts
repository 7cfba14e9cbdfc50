import { MaprError } from '../src/base/errors.ts';
import { escapeControls, joinLines, plural } from '../src/base/text.ts';
import { defineCommand, param } from '../src/core/command.ts';
import { type Output, say } from '../src/core/output.ts';
import { flag, hostPath } from '../src/core/param-types.ts';
import { Spool } from '../src/formats/scratch.ts';
import { type ApplyOptions, applyManifest, dryRun } from '../src/services/manifest/apply.ts';
import type { Manifest } from '../src/services/manifest/manifest.ts';
import type { Target } from '../src/services/manifest/run-step.ts';
import { writeScript } from '../src/services/manifest/script.ts';
import { lineOf, type Step } from '../src/services/manifest/step.ts';
import { lockPath } from '../src/storage/replica-queue/folders.ts';
import { requireLock } from '../src/storage/sqlite/lock-file.ts';
import { SCHEMA } from './apply/schema.ts';
import { readManifestFile, targetOf } from './apply/target.ts';
import { encodingParam } from './shared/encoding.ts';

const SIGNS = { create: '+', change: '~', load: '<', remove: '-' };
const WRITE_FILE = "! echo 'volumes: [{name: shop, path: /shop, quota: 10G}]' > cluster.yaml";

function report(step: Step): Output {
  const { action, command, flags, origin, input } = step;
  const line = lineOf(SCHEMA, step);
  const shown = `${SIGNS[action]} ${escapeControls(line)}${input ? `  # ${plural(input.length, 'inline record')}` : ''}`;
  return say(shown, { action, command, flags, line, ...(origin && { place: origin.place }) });
}

function summary(line: string): Output {
  return { kind: 'text', lines: [line], rows: [] };
}

/** The script waits on disk until it is whole, so that a shell that reads it never gets half. */
async function* scripted(manifest: Manifest, target: Target): AsyncGenerator<Output> {
  const spool = new Spool();
  try {
    await writeScript(manifest, target, (lines) => {
      for (const chunk of joinLines(lines)) spool.add(chunk);
    });
    for (const chunk of spool) yield { kind: 'text', lines: chunk.slice(0, -1).split('\n') };
  } finally {
    spool.close();
  }
}

async function* applied(options: ApplyOptions, target: Target): AsyncGenerator<Output> {
  let count = 0;
  try {
    for await (const step of applyManifest(options, target)) {
      count++;
      yield report(step);
    }
  } catch (error) {
    if (!(error instanceof MaprError) || count === 0) throw error;
    const progress = `${plural(count, 'change')} went in first, and the next apply carries on from there`;
    throw error.with({ hint: [error.details.hint ?? [], progress].flat().join('; ') });
  }
  yield summary(`Made ${plural(count, 'change')}.`);
}

export const apply = defineCommand({
  dialect: 'maprlite',
  words: ['apply'],
  summary: 'Bring volumes, directories, tables, streams, schedules, replicas and starting data to the state in a file',
  details:
    'The keys of the file are the flags of maprcli, and "describe" prints one. The whole plan is tried out before ' +
    'anything is changed. Starting data goes only into a table or a topic that is new and empty.',
  inLibrary: true,
  params: {
    file: param(hostPath, 'The YAML file, or - for standard input', { required: true, aliases: ['f'] }),
    encoding: encodingParam,
    'dry-run': param(flag, 'Print the plan, and change nothing'),
    prune: param(flag, 'Also remove, with their data, the things of those kinds that the file does not declare'),
    script: param(flag, 'Change nothing, and print a bash script that makes it all on a new, real cluster', {
      conflicts: ['dryRun', 'prune'],
    }),
  },
  examples: [
    [WRITE_FILE, 'apply -f cluster.yaml --dry-run', 'apply -f cluster.yaml'],
    [WRITE_FILE, 'apply -f cluster.yaml --script'],
  ],
  async *run(args, context) {
    const manifest = await readManifestFile(args.file, args.encoding, context.host, args.prune);
    const target = targetOf(context);
    if (args.script) return yield* scripted(manifest, target);
    const { volumes } = context.cluster;
    volumes.transaction.requireNone();
    const options = { manifest, prunes: args.prune === true };
    const lock = args['dry-run']
      ? undefined
      : requireLock(lockPath(volumes, 'apply'), volumes.catalog.db.options, 'another apply');
    try {
      const plan = await dryRun(options, target);
      if (plan.length === 0) yield summary('Nothing to change.');
      else if (args['dry-run']) yield* [...plan.map(report), summary(`Would make ${plural(plan.length, 'change')}.`)];
      else yield* applied(options, target);
    } finally {
      lock?.close();
    }
  },
});
