// Starts the built program. A module is evaluated when one of its exports is first used, and a chunk of modules is read
// when one of them is first needed, so that a command pays only for the code that it runs.
const { existsSync, readFileSync, statSync } = require('node:fs');
const { Script } = require('node:vm');

const packageFolder = __dirname.slice(0, -'/bin'.length);
const programFolder = `${packageFolder}/dist/program`;
const installation = { packageFolder, importModule: (specifier) => import(specifier) };
/** It holds the entry module, and says in which chunk each of the others is. */
const FIRST_CHUNK = 'start';
const ENTRY = 'm0';

// Node 20 accepts the compiled code of another release, and crashes on it (nodejs/node#62781).
const { size, mtimeMs } = statSync(process.execPath);
const cacheEnding = `.${process.version}-${size}-${mtimeMs}.cache`;

/** The build leaves each chunk's compiled code beside it, for the very executable that made it. Any other compiles. */
function compileChunk(name) {
  const file = `${programFolder}/${name}`;
  return new Script(readFileSync(`${file}.cjs`).toString('latin1'), {
    filename: `${file}.cjs`,
    cachedData: existsSync(file + cacheEnding) ? readFileSync(file + cacheEnding) : undefined,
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

/** Returns a function that gives the exports of a module. `definitionOf` gives the function that evaluates one. */
function linker(definitionOf) {
  const evaluated = new Map();
  // Behind each module's imports. It is asked once for each, which from then on is a plain property.
  const missing = new Proxy(
    {},
    { get: (_, id, imports) => Object.defineProperty(imports, id, { value: load(id) })[id] },
  );
  function load(id) {
    if (!evaluated.has(id)) {
      evaluated.set(
        id,
        definitionOf(id)(Object.create(missing), requireQuickly, `${programFolder}/${FIRST_CHUNK}.cjs`),
      );
    }
    return evaluated.get(id);
  }
  return load;
}

function linkChunks(scriptOf = compileChunk) {
  const chunks = new Map([[FIRST_CHUNK, scriptOf(FIRST_CHUNK).runInThisContext()]]);
  const { chunkNames, chunkOfModule } = chunks.get(FIRST_CHUNK);
  return linker((id) => {
    const name = chunkNames[chunkOfModule[id.slice(1)]];
    if (!chunks.has(name)) chunks.set(name, scriptOf(name).runInThisContext());
    return chunks.get(name)[id];
  });
}

/** Runs the command line under one of the program's names. */
function launch(name, load) {
  if (!load && !existsSync(programFolder)) {
    console.error(`error: maprlite is not built\nhint: run "npm install" in ${packageFolder}`);
    process.exit(1);
  }
  return (load ?? linkChunks())(ENTRY).main(name, installation);
}

module.exports = {
  FIRST_CHUNK,
  cacheEnding,
  compileChunk,
  installation,
  launch,
  linkChunks,
  linker,
  packageFolder,
  programFolder,
};
