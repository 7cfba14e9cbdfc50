// Bundles the program into dist/. Libraries that only some commands need stay outside, and load on first use.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const shared = {
  absWorkingDir: fileURLToPath(new URL('../..', import.meta.url)),
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
};

/** Replaces a package with a few lines. */
function standIn(name, contents) {
  return {
    name,
    setup(bundler) {
      bundler.onResolve({ filter: new RegExp(`^${name}$`) }, ({ path }) => ({ path, namespace: name }));
      bundler.onLoad({ filter: /./, namespace: name }, () => ({ contents }));
    },
  };
}

await Promise.all([
  // CommonJS, because Node starts it faster than an ES module.
  build({
    ...shared,
    entryPoints: { main: 'src/main.ts', 'shell-worker': 'src/shell/worker.ts' },
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    external: ['chalk', 'string-width', 'bindings'],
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
      standIn('is-in-ci', 'export default false;'),
      standIn('react-devtools-core', 'export default {};'),
    ],
  }),
]);
