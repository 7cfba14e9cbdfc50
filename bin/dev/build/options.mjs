// The esbuild options that the bundles share.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { build } from 'esbuild';
import { packageFolder } from '../../launch.js';

const { dependencies, optionalDependencies } = JSON.parse(readFileSync(join(packageFolder, 'package.json'), 'utf8'));

/** These are tiny, needed at every start, or ES modules, which `require` cannot load. Others load on first use. */
const BUNDLED = [
  'asciichart',
  'better-sqlite3',
  'big.js',
  'chalk',
  'commander',
  'dataloader',
  'fastest-levenshtein',
  'ink',
  'react',
  'string-width',
];
const UNBUNDLED = Object.keys({ ...dependencies, ...optionalDependencies }).filter((name) => !BUNDLED.includes(name));

export const SHARED = {
  absWorkingDir: packageFolder,
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  external: [...UNBUNDLED, 'maprlite', '#encodings', '#live-view', '#terminal', '*.node', 'bindings'],
  sourcemap: true,
  sourcesContent: false,
  logLevel: 'warning',
};

/** Gives an ES module the `require` with which the source loads a library on first use. */
export const REQUIRE_BANNER = {
  js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
};

/** Replaces what one folder imports with a few lines. */
export function standIn(name, contents, importedBy) {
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

/** Node starts CommonJS faster than an ES module. */
export const COMMON_JS = {
  ...SHARED,
  format: 'cjs',
  outExtension: { '.js': '.cjs' },
  // Code that comes from V8's cache cannot call `import()`, so esbuild turns it into `require`.
  supported: { 'dynamic-import': false },
  // commander loads it, in 3 ms, for subcommands that are programs, of which there are none.
  plugins: [standIn('node:child_process', 'module.exports = {};', 'commander')],
};

/** Bundles an entry point in memory, runs it, and returns its exports. */
export async function exportsOf(input) {
  const { outputFiles } = await build({ ...COMMON_JS, ...input, write: false, sourcemap: false });
  const module = {};
  compileFunction(outputFiles[0].text, ['module', 'require'])(
    module,
    createRequire(join(packageFolder, 'package.json')),
  );
  return module.exports;
}
