const { existsSync } = require('node:fs');
const { dirname, join } = require('node:path');

const packageFolder = dirname(__dirname);
const bundle = join(packageFolder, 'dist', 'main.cjs');

/** Runs the command line under one of the program's names. */
module.exports = function launch(name) {
  if (existsSync(bundle)) return require(bundle).main(name, packageFolder);
  console.error(`error: maprlite is not built\nhint: run "npm install" in ${packageFolder}`);
  process.exitCode = 1;
};
