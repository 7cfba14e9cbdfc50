// Starts the built program. It chooses a bundle by the first words, and keeps V8's compiled code beside that bundle.
const { isAscii } = require('node:buffer');
const fs = require('node:fs');
const { Script } = require('node:vm');

const packageFolder = __dirname.slice(0, -'/bin'.length);

/**
 * Start-up time follows a bundle's size, so the commands that scripts call most have small bundles of their own. Each
 * holds the commands that start with certain words, and the first that matches is chosen. None of these commands may
 * open a shell or import documents from a file.
 */
const SMALL_BUNDLES = {
  'volume-list': { programs: ['maprlite', 'maprcli'], starts: ['volume list'] },
  find: { programs: ['maprlite'], starts: ['find', 'findbyid'] },
  documents: { programs: ['maprlite'], starts: ['count', 'create', 'delete', 'exists', 'insert', 'replace', 'update'] },
  fs: { programs: ['maprlite', 'hadoop'], starts: ['fs'] },
  mfs: { programs: ['maprlite', 'hadoop'], starts: ['mfs'] },
  admin: { programs: ['maprlite', 'maprcli'], starts: ['stream', 'table', 'volume'] },
  cluster: {
    programs: ['maprlite', 'maprcli'],
    starts: 'acl alarm audit cluster config dashboard entity file node schedule security service tier'.split(' '),
  },
};

function bundleFor(program, words) {
  // Help refers to other commands.
  if (words.some((word) => /^(--?h|-*help)(=|$)/i.test(word))) return 'main';
  const startsLine = (start) => start.split(' ').every((word, at) => word === words[at]);
  const matches = ([, { programs, starts }]) => programs.includes(program) && starts.some(startsLine);
  return Object.entries(SMALL_BUNDLES).find(matches)?.[0] ?? 'main';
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

/** During a long run V8 discards compiled code that has fallen out of use, and a cache without it would be of little help. */
const MAX_CACHED_RUN_MICROSECONDS = 700_000;

function writeCache(cacheFile, script) {
  if (process.cpuUsage().user > MAX_CACHED_RUN_MICROSECONDS) return;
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

/** The `require` of a bundle. It opens an addon in the usual place directly, which saves a search of milliseconds. */
function requireFor(file) {
  // The constructor is node:module, which is slow to load by that name.
  const requireModule = module.constructor.createRequire(file);
  const addons = {};
  const requireAny = (name) => {
    const path = `${packageFolder}/node_modules/${name}`;
    if (name in addons) return addons[name];
    if (!name.endsWith('.node') || !fs.existsSync(path)) return requireModule(name);
    const addon = { exports: {} };
    process.dlopen(addon, path);
    addons[name] = addon.exports;
    return addon.exports;
  };
  return Object.assign(requireAny, requireModule);
}

/** Runs a bundle of dist/, which is one function, and returns its exports. Node 20's `require` cannot use a code cache. */
function load(name, { savesCache = false } = {}) {
  const file = `${packageFolder}/dist/${name}.cjs`;
  const cacheFile = cacheFileOf(file);
  const cachedData = readCache(cacheFile);
  const bytes = fs.readFileSync(file);
  const script = new Script(bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8'), { filename: file, cachedData });
  // A cache holds only the functions that have run, so it is made at the end of a run that succeeded.
  if (savesCache && (!cachedData || script.cachedDataRejected))
    process.on('exit', (status) => status === 0 && writeCache(cacheFile, script));
  if (process.env.MAPRLITE_DEBUG) useSourceMap(file);
  const bundle = { exports: {} };
  script.runInThisContext()(bundle, requireFor(file));
  return bundle.exports;
}

/** Makes stack traces name the TypeScript source. Node's own support would read the whole map at every start. */
function useSourceMap(file) {
  let map;
  const describe = (site) => {
    if (site.getFileName() !== file) return site;
    map ??= new (require('node:module').SourceMap)(JSON.parse(fs.readFileSync(`${file}.map`, 'utf8')));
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
  return load(bundleFor(name, process.argv.slice(2)), { savesCache: true }).main(name);
}

module.exports = { SMALL_BUNDLES, launch, load, packageFolder };
