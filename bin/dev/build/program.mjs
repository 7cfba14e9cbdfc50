// Writes dist/program, which bin/launch.js starts.
import { isAscii } from 'node:buffer';
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { FIRST_CHUNK, programFolder } from '../../launch.js';
import { tabulateCandidates } from './candidates.mjs';
import { definitionOf, Modules } from './modules.mjs';

function writeChunks(modules, chunkOf) {
  // V8 would take an old cache for any chunk of the same length.
  rmSync(programFolder, { recursive: true, force: true });
  mkdirSync(programFolder, { recursive: true });
  const chunkNames = [...new Set(modules.map(chunkOf))];
  const index = { chunkNames, chunkOfModule: modules.map((module) => chunkNames.indexOf(chunkOf(module))) };
  for (const name of chunkNames) {
    const own = modules.filter((module) => chunkOf(module) === name).map((each) => `${each.id}: ${definitionOf(each)}`);
    const members = name === FIRST_CHUNK ? [...own, JSON.stringify(index).slice(1, -1)] : own;
    // Without a prototype, V8 makes a hash table of it, and not a new shape for each member.
    writeFileSync(join(programFolder, `${name}.cjs`), `({__proto__: null,\n${members.join(',\n')}\n})\n`);
  }
}

function warmUp(step, cwd) {
  const script = fileURLToPath(new URL('warm-up.mjs', import.meta.url));
  const { status, output } = spawnSync(process.execPath, [script, step], {
    cwd,
    stdio: ['ignore', 'ignore', 2, 'pipe'],
  });
  if (status !== 0) throw new Error('the built program does not run');
  return String(output[3]);
}

/** Modules that are needed by the same groups of commands go together, and the others go by their folders. */
function chunkFor({ id, name }, needs) {
  const groups = needs.flatMap(([group, ids]) => (ids.includes(id) ? group : []));
  if (groups.length === needs.length) return FIRST_CHUNK;
  return groups.length > 0 ? `for-${groups.join('-')}` : (name.match(/\w+/g) ?? []).slice(0, 2).join('-');
}

export async function buildProgram(entry) {
  const modules = await new Modules(entry).translate();
  // So that starting it needs no decoding.
  const foreign = modules.find(({ body }) => !isAscii(Buffer.from(body)));
  if (foreign) throw new Error(`${foreign.name} is not ASCII: escape the characters of each regular expression`);
  tabulateCandidates(modules);
  const home = mkdtempSync(join(tmpdir(), 'maprlite-build-'));
  try {
    writeChunks(modules, () => FIRST_CHUNK);
    warmUp('prepare', home);
    const needs = Object.entries(JSON.parse(warmUp('trace', home)));
    writeChunks(modules, (module) => chunkFor(module, needs));
    warmUp('cache', home);
  } finally {
    rmSync(home, { recursive: true });
  }
}
