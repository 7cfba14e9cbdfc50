// Writes the library: one bundle for `require`, a file that hands it to `import`, and the type declarations.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { packageFolder } from '../../launch.js';
import { adminTypes } from './admin-types.mjs';
import { COMMON_JS, exportsOf } from './options.mjs';

const API = join(packageFolder, 'src/frontends/library/api');
const DIST = join(packageFolder, 'dist');

function writeTypes(adminCommands) {
  const folder = join(DIST, 'types');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const name of readdirSync(API)) {
    const source = readFileSync(join(API, name), 'utf8').replace(/^\/\/ .*\n/gm, '');
    const declared = source.replaceAll(".ts';", ".cjs';") + (name === 'admin.ts' ? adminTypes(adminCommands) : '');
    // Without it, a file of declarations exports all that it holds.
    writeFileSync(join(folder, name.replace(/\.ts$/, '.d.cts')), `${declared}\nexport {};\n`);
  }
  writeFileSync(join(folder, 'index.d.mts'), "export * from './index.cjs';\n");
}

export async function buildLibrary(entry) {
  const [{ adminCommands }] = await Promise.all([
    exportsOf({ entryPoints: ['src/frontends/library/admin-commands.ts'] }),
    build({ ...COMMON_JS, entryPoints: { index: entry } }),
  ]);
  // Both forms share one copy, so that a program which mixes them has one MaprError and one queue of writes.
  const names = [...readFileSync(join(packageFolder, entry), 'utf8').matchAll(/^export const (\w+)/gm)].map(
    ([, name]) => name,
  );
  writeFileSync(
    join(DIST, 'index.mjs'),
    `import { createRequire } from 'node:module';\nexport const { ${names.join(', ')} } = createRequire(import.meta.url)('./index.cjs');\n`,
  );
  writeTypes(adminCommands());
}
