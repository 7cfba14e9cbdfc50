// Starts the built program. It chooses a bundle by the first words, and keeps V8's compiled code beside that bundle.
const { isAscii } = require('node:buffer');
const fs = require('node:fs');
const { Script } = require('node:vm');

/** This is node:module, which takes a millisecond to load by that name. */
const Module = module.constructor;
const packageFolder = __dirname.slice(0, -'/bin'.length);

/**
 * Start-up time follows a bundle's size, so the commands that scripts call most have small bundles of their own. Each
 * key is a file of commands/, and its value lists how a line for it starts.
 */
const SMALL_BUNDLES = {
  'volume/list': ['maprlite volume list', 'maprcli volume list'],
  'volume/info': ['maprlite volume info', 'maprcli volume info'],
  find: ['maprlite find'],
  findbyid: ['maprlite findbyid'],
  insert: ['maprlite insert'],
  'fs/ls': ['maprlite fs -ls', 'hadoop fs -ls'],
  'fs/test': ['maprlite fs -test', 'hadoop fs -test'],
};

function bundleFor(words) {
  // Help refers to other commands.
  if (words.some((word) => /^(--?h|-*help)(=|$)/i.test(word))) return 'main';
  const startsLine = (start) => start.split(' ').every((word, at) => word === words[at]);
  const file = Object.keys(SMALL_BUNDLES).find((each) => SMALL_BUNDLES[each].some(startsLine));
  return file ? `commands/${file}` : 'main';
}

/** V8 checks too little by itself: Node 20 crashes on the cache of another release (nodejs/node#62781). */
function cacheFileOf(file) {
  const { size, mtimeMs } = fs.statSync(process.execPath);
  return `${file}.${fs.statSync(file).mtimeMs}-${process.version}-${size}-${mtimeMs}.cache`;
}

function readCache(cacheFile) {
  try {
    return fs.readFileSync(cacheFile);
  } catch {
    return undefined;
  }
}

function writeCache(cacheFile, script) {
  const draft = `${cacheFile}.${process.pid}.cache`;
  try {
    const descriptor = fs.openSync(draft, 'wx');
    try {
      fs.writeFileSync(descriptor, script.createCachedData());
      fs.fsyncSync(descriptor);
      fs.renameSync(draft, cacheFile);
    } finally {
      fs.rmSync(draft, { force: true });
    }
  } catch {
    // In a folder that cannot be written, each start compiles the bundle.
  }
}

/** Runs a bundle of dist/, which is one function, and returns its exports. Node 20's `require` cannot use a code cache. */
function load(name, { savesCache = false } = {}) {
  const file = `${packageFolder}/dist/${name}.cjs`;
  const cacheFile = cacheFileOf(file);
  const cachedData = readCache(cacheFile);
  const bytes = fs.readFileSync(file);
  const script = new Script(bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8'), { filename: file, cachedData });
  // At the exit, the cache includes the functions that have run.
  if (savesCache && (!cachedData || script.cachedDataRejected)) process.on('exit', () => writeCache(cacheFile, script));
  if (process.env.MAPRLITE_DEBUG) useSourceMap(file);
  const bundle = { exports: {} };
  script.runInThisContext()(bundle, Module.createRequire(file));
  return bundle.exports;
}

/** Makes stack traces name the TypeScript source. Node's own support would read the whole map at every start. */
function useSourceMap(file) {
  let map;
  const describe = (site) => {
    if (site.getFileName() !== file) return site;
    map ??= new Module.SourceMap(JSON.parse(fs.readFileSync(`${file}.map`, 'utf8')));
    const { fileName, lineNumber, columnNumber } = map.findOrigin(site.getLineNumber(), site.getColumnNumber());
    if (!fileName) return site;
    const place = `${require('node:path').join(file, '..', fileName)}:${lineNumber}:${columnNumber}`;
    return `${site.getFunctionName() ?? '<anonymous>'} (${place})`;
  };
  Error.prepareStackTrace = (error, sites) => [error, ...sites.map(describe)].join('\n    at ');
}

/** Runs the command line under one of the program's names. */
function launch(name) {
  if (!fs.existsSync(`${packageFolder}/dist/main.cjs`)) {
    console.error(`error: maprlite is not built\nhint: run "npm install" in ${packageFolder}`);
    process.exit(1);
  }
  return load(bundleFor([name, ...process.argv.slice(2)]), { savesCache: true }).main(name);
}

module.exports = { SMALL_BUNDLES, launch, load, packageFolder };
