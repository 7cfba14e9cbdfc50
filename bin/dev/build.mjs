// Builds the program and the library into dist/.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { packageFolder, SMALL_BUNDLES } from '../launch.js';
import { buildLibrary } from './build/library.mjs';
import { COMMON_JS, REQUIRE_BANNER, SHARED, standIn } from './build/options.mjs';
import { indexOf } from './command-index.mjs';

const DIST = join(packageFolder, 'dist');
const COMPACT = { ...COMMON_JS, minify: true, lineLimit: 200 };
/** bin/launch.js compiles these bundles itself, and calls each as a function. */
const LAUNCHED = { ...COMPACT, banner: { js: '(function (module, require) {' }, footer: { js: '})' } };

/** Ink has a top-level await, so what draws with it is an ES module. */
const INK_BUNDLES = {
  terminal: 'src/frontends/shell/terminal/start.ts',
  'live-view': 'src/frontends/cli/output/live-view.tsx',
};

const COMMAND_FILES = readFileSync(join(packageFolder, 'commands/index.ts'), 'utf8').match(/(?<='\.\/)[^']+/g);

/** Builds a command line whose commands/index.ts lists only some files. A command's file follows from its words. */
function buildSmallBundle([name, { starts }]) {
  const wanted = new RegExp(`^(${starts.join('|').replaceAll(' ', '/')})[./]`);
  const contents = indexOf(COMMAND_FILES.filter((file) => wanted.test(file)));
  function setup(bundler) {
    bundler.onLoad({ filter: /\/commands\/index\.ts$/ }, () => ({ contents }));
    // The stores load the readers of all file formats for an import, which no command of a small bundle starts.
    bundler.onResolve({ filter: /\/import(-files)?\.ts$/ }, ({ kind }) =>
      kind === 'dynamic-import' ? { external: true } : undefined,
    );
  }
  return build({
    ...LAUNCHED,
    entryPoints: { [name]: 'src/frontends/cli/small-main.ts' },
    plugins: [...COMPACT.plugins, { name: 'some-commands', setup }],
  });
}

rmSync(DIST, { recursive: true, force: true });
await Promise.all([
  build({
    ...COMPACT,
    entryPoints: {
      encodings: '@exodus/bytes/encoding.js',
      'shell-worker': 'src/frontends/shell/worker.ts',
      'import-worker': 'src/services/transfer/fast/worker.ts',
      'http-worker': 'src/storage/tiers/stores/http-worker.ts',
    },
  }),
  build({ ...LAUNCHED, entryPoints: { main: 'src/main.ts' } }),
  ...Object.entries(SMALL_BUNDLES).map(buildSmallBundle),
  buildLibrary('src/index.ts'),
  build({
    ...SHARED,
    entryPoints: INK_BUNDLES,
    format: 'esm',
    outExtension: { '.js': '.mjs' },
    define: { 'process.env.NODE_ENV': '"production"', 'process.env.DEV': '"false"' },
    banner: REQUIRE_BANNER,
    plugins: [
      // Where CI is set, Ink stops drawing. The shell starts only on a real terminal, so it always should.
      standIn('is-in-ci', 'export default false;', 'ink'),
      standIn('react-devtools-core', 'export default {};', 'ink'),
    ],
  }),
]);

// The bundles reach an ES module through `require`. Because this file exports `then`, awaiting it gives that module.
for (const name of Object.keys(INK_BUNDLES))
  writeFileSync(
    join(DIST, `${name}.cjs`),
    `exports.then = (...handlers) => import('./${name}.mjs').then(...handlers);\n`,
  );
