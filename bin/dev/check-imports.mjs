// Fails if an import points up the layers or closes a cycle of folders, or if code below the front ends reaches the process.
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The lowest layer comes first. A layer may import only from itself and from those before it. */
const LAYERS = [
  'package.json',
  ...'base ojai formats storage datasets cluster services query remote core'.split(' ').map((name) => `src/${name}`),
  'commands',
  'src/frontends',
  'src/main.ts',
  'src/index.ts',
];

/** The parts of a layer between which no cycle may form. Documents and cells are one part with the table that holds them. */
const PARTS = [
  /^src\/datasets(?=\/(table|documents|cells)\/)/,
  /^src\/(storage|datasets|services|query|frontends)\/[^/]+/,
  /^commands\/(shared\/)?[^/]+/,
];

/** The core may ask which machine and user this is, but it too is handed its input, output and environment. */
const PROCESS_IO = /\b(process\.(env|argv|exit|std[a-z]+)|console\.[a-z]+)/;

const root = process.argv[2] ?? fileURLToPath(new URL('../..', import.meta.url));
const layerOf = (file) => LAYERS.findIndex((layer) => file === layer || file.startsWith(`${layer}/`));
const partOf = (file) => PARTS.map((part) => part.exec(file)?.[0]).find(Boolean) ?? LAYERS[layerOf(file)];
const FRONT_ENDS = LAYERS.indexOf('src/frontends');

function importsOf(file) {
  const source = readFileSync(join(root, file), 'utf8');
  const names = [...source.matchAll(/\b(?:from|import)\s*\(?\s*'([^']+)'/g)].map(([, name]) => name);
  const targets = names.filter((name) => name.startsWith('.')).map((name) => posix.join(posix.dirname(file), name));
  return { file, source, names, targets };
}

const modules = ['src', 'commands'].flatMap((top) =>
  readdirSync(join(root, top), { recursive: true })
    .filter((name) => /\.tsx?$/.test(name))
    .map((name) => importsOf(`${top}/${name}`)),
);

/** For each part, the other parts of its layer that it imports. */
const imported = new Map(modules.map(({ file }) => [partOf(file), new Set()]));
for (const { file, targets } of modules) {
  for (const target of targets) if (layerOf(target) === layerOf(file)) imported.get(partOf(file)).add(partOf(target));
}

function leadsTo(from, to) {
  const reached = new Set([from]);
  for (const part of reached) for (const next of imported.get(part) ?? []) reached.add(next);
  return reached.has(to);
}

function* faultsOf({ file, source, names, targets }) {
  const [layer, part] = [layerOf(file), partOf(file)];
  if (layer < 0) return yield 'its folder is in no layer';
  if (part === 'src/ojai')
    yield* names.filter((name) => name.startsWith('node:')).map((name) => `ojai does no I/O, but imports ${name}`);
  for (const target of targets) {
    const other = partOf(target);
    if (other === part) continue;
    if (layerOf(target) < 0 || layerOf(target) > layer) yield `${LAYERS[layer]} may not import ${target}`;
    else if (layerOf(target) === FRONT_ENDS && layer === FRONT_ENDS) {
      if (part !== 'src/frontends/shell' || other !== 'src/frontends/cli') yield `a front end may not import ${target}`;
    } else if (leadsTo(other, part)) yield `importing ${target} closes a cycle of folders`;
  }
  const reach = (part === 'src/core' ? PROCESS_IO : /\b(process|console)\.[a-z]+/).exec(source);
  if (reach && layer < FRONT_ENDS) yield `only a front end may use ${reach[0]}`;
}

const faults = modules.flatMap((module) => [...faultsOf(module)].map((fault) => `${module.file}: ${fault}`));
console.log(faults.length > 0 ? faults.join('\n') : `Imports run one way in ${modules.length} files.`);
process.exitCode = faults.length > 0 ? 1 : 0;
