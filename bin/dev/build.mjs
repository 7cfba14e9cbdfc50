// Bundles the program into dist/. Libraries that only some commands need stay outside, and load on first use.
import { isAscii } from 'node:buffer';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { bundleFile, cacheFile, compileBundle, load } from '../launch.js';

const shared = {
  absWorkingDir: fileURLToPath(new URL('../..', import.meta.url)),
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
};

/** Replaces what one folder imports with a few lines. */
function standIn(name, contents, importedBy) {
  return {
    name,
    setup(bundler) {
      bundler.onResolve({ filter: new RegExp(`^${name}$`) }, ({ path, importer }) =>
        importer.includes(`/${importedBy}/`) ? { path, namespace: name } : undefined,
      );
      bundler.onLoad({ filter: /./, namespace: name }, () => ({ contents }));
    },
  };
}

// V8 would take an old cache for any bundle of the same length.
rmSync(cacheFile, { force: true });

/** Loading node:module takes most of a millisecond, and the bundle is handed a `require` anyway. */
const LIGHT_CREATE_REQUIRE = 'export const createRequire = () => (name) => require(name);';

// CommonJS, because Node starts it faster than an ES module.
const program = {
  ...shared,
  format: 'cjs',
  outExtension: { '.js': '.cjs' },
  external: ['bindings'],
  // commander loads it for subcommands that are programs, of which there are none.
  plugins: [standIn('node:child_process', 'module.exports = {};', 'commander')],
  define: { 'import.meta.url': '__filename' },
};

await Promise.all([
  // Short, in ASCII and already inside its function, so that starting it needs no decoding and no copy.
  build({
    ...program,
    entryPoints: { main: 'src/main.ts' },
    plugins: [...program.plugins, standIn('node:module', LIGHT_CREATE_REQUIRE, 'src/base')],
    minifyWhitespace: true,
    minifySyntax: true,
    legalComments: 'external',
    lineLimit: 200,
    banner: { js: '(function (module, require, __filename) {' },
    footer: { js: '})' },
  }),
  build({
    ...program,
    entryPoints: { 'shell-worker': 'src/shell/worker.ts', 'import-worker': 'src/transfer/fast/worker.ts' },
  }),
  build({
    ...shared,
    entryPoints: { terminal: 'src/shell/terminal/start.ts', 'live-view': 'src/cli/output/live-view.tsx' },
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

if (!isAscii(readFileSync(bundleFile)))
  throw new Error('the bundle is not ASCII: escape the characters of each regular expression');

// The cache holds the functions that have run, so run what most commands do. Holding all of them is slower to load.
const WARM_UP = [
  'volume list',
  'create t',
  'insert t --id 1 --value {"a":1}',
  'index add -path t -index a -indexedfields a',
  'find t --id 1',
  'find t --where {"$eq":{"a":1}}',
];
const script = compileBundle();
const home = mkdtempSync(join(tmpdir(), 'maprlite-build-'));
try {
  const { run } = load(script);
  const sink = { isTerminal: false, columns: 80, write() {} };
  const world = { env: { MAPRLITE_HOME: home }, stdout: sink, stderr: sink, showStatus() {} };
  for (const line of WARM_UP) {
    if ((await run('maprlite', line.split(' '), world)) !== 0) throw new Error(`the bundle cannot run "${line}"`);
  }
} finally {
  rmSync(home, { recursive: true });
}
writeFileSync(cacheFile, script.createCachedData());
