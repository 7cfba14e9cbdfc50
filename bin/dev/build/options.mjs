import { packageFolder } from '../../launch.js';

export const SHARED = {
  absWorkingDir: packageFolder,
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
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

/** Node starts it faster than an ES module. */
export const COMMON_JS = {
  ...SHARED,
  format: 'cjs',
  outExtension: { '.js': '.cjs' },
  external: ['bindings'],
  // commander loads it for subcommands that are programs, of which there are none.
  plugins: [standIn('node:child_process', 'module.exports = {};', 'commander')],
  define: { 'import.meta.url': '__filename' },
};
