// Bundles the program into dist/. Libraries that only some commands need stay outside, and load on first use.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { cacheFile, compileBundle, load } from '../launch.js';

const shared = {
  absWorkingDir: fileURLToPath(new URL('../..', import.meta.url)),
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
};

/** Replaces what one package imports with a few lines. */
function standIn(name, contents, importedBy) {
  return {
    name,
    setup(bundler) {
      bundler.onResolve({ filter: new RegExp(`^${name}$`) }, ({ path, importer }) =>
        importer.includes(`/node_modules/${importedBy}/`) ? { path, namespace: name } : undefined,
      );
      bundler.onLoad({ filter: /./, namespace: name }, () => ({ contents }));
    },
  };
}

// V8 would take an old cache for any bundle of the same length.
rmSync(cacheFile, { force: true });

await Promise.all([
  // CommonJS, because Node starts it faster than an ES module.
  build({
    ...shared,
    entryPoints: {
      main: 'src/main.ts',
      'shell-worker': 'src/shell/worker.ts',
      'import-worker': 'src/transfer/fast/worker.ts',
    },
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    external: ['bindings'],
    // commander loads it for subcommands that are programs, of which there are none.
    plugins: [standIn('node:child_process', 'module.exports = {};', 'commander')],
    define: { 'import.meta.url': '__filename' },
  }),
  build({
    ...shared,
    entryPoints: { terminal: 'src/shell/terminal/start.ts' },
    format: 'esm',
    outExtension: { '.js': '.mjs' },
    define: { 'process.env.NODE_ENV': '"production"', 'process.env.DEV': '"false"' },
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
    plugins: [
      // Where CI is set, Ink stops drawing. The shell starts only on a real terminal, so it always should.
      standIn('is-in-ci', 'export default false;', 'ink'),
      standIn('react-devtools-core', 'export default {};', 'ink'),
    ],
  }),
]);

// The cache holds the functions that have run, so run what most commands do. Holding all of them is slower to load.
const script = compileBundle();
const home = mkdtempSync(join(tmpdir(), 'maprlite-build-'));
try {
  const { run } = load(script);
  const sink = { isTerminal: false, columns: 80, write() {} };
  const world = { env: { MAPRLITE_HOME: home }, stdout: sink, stderr: sink, showStatus() {} };
  for (const line of ['volume list', 'create t', 'insert t --id 1 --value {}', 'find t --where {"$eq":{"a":1}}']) {
    if ((await run('maprlite', line.split(' '), world)) !== 0) throw new Error(`the bundle cannot run "${line}"`);
  }
} finally {
  rmSync(home, { recursive: true });
}
writeFileSync(cacheFile, script.createCachedData());
