// Builds the program into dist/. Libraries that only some commands need stay outside, and load on first use.
import { build } from 'esbuild';
import { buildLibrary } from './build/library.mjs';
import { COMMON_JS, SHARED, standIn } from './build/options.mjs';
import { buildProgram } from './build/program.mjs';

await Promise.all([
  buildProgram('src/main.ts'),
  buildLibrary('src/index.ts'),
  build({
    ...COMMON_JS,
    entryPoints: {
      'shell-worker': 'src/frontends/shell/worker.ts',
      'import-worker': 'src/services/transfer/fast/worker.ts',
      'http-worker': 'src/storage/tiers/stores/http-worker.ts',
    },
  }),
  build({
    ...SHARED,
    entryPoints: {
      terminal: 'src/frontends/shell/terminal/start.ts',
      'live-view': 'src/frontends/cli/output/live-view.tsx',
    },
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
