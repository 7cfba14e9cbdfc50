const { existsSync, readFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { Script } = require('node:vm');

const packageFolder = dirname(__dirname);
const bundleFile = join(packageFolder, 'dist', 'main.cjs');
const cacheFile = join(packageFolder, 'dist', 'main.cache');

/** The build leaves the bundle's compiled code beside it. Another version of Node ignores that, and compiles. */
function compileBundle() {
  return new Script(readFileSync(bundleFile).toString('latin1'), {
    filename: bundleFile,
    cachedData: existsSync(cacheFile) ? readFileSync(cacheFile) : undefined,
  });
}

/** As `require`, but it opens an addon that lies in the usual place directly, which saves milliseconds of searching. */
function requireQuickly(name) {
  const file = `${packageFolder}/node_modules/${name}`;
  if (!name.endsWith('.node') || !existsSync(file)) return require(name);
  const addon = { exports: {} };
  process.dlopen(addon, file);
  return addon.exports;
}

function load(script) {
  const bundle = {};
  script.runInThisContext()(bundle, requireQuickly, bundleFile);
  return bundle.exports;
}

/** Runs the command line under one of the program's names. */
function launch(name) {
  if (!existsSync(bundleFile)) {
    console.error(`error: maprlite is not built\nhint: run "npm install" in ${packageFolder}`);
    process.exit(1);
  }
  load(compileBundle()).main(name, { packageFolder, importModule: (specifier) => import(specifier) });
}

module.exports = { bundleFile, cacheFile, compileBundle, launch, load };
