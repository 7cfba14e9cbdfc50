// Runs the test files that are named, or all of them, on the built program.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statfsSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { packageFolder } from '../launch.js';
import { REQUIRE_BANNER } from './build/options.mjs';

const MEMORY_FOLDER = '/dev/shm';
const NEEDED_BYTES = 2 ** 31;
const outdir = join(packageFolder, '.test-build');

/** Bundles only TypeScript, and lets each file keep its own address. */
const inPlace = {
  name: 'in-place',
  setup(bundler) {
    bundler.onResolve({ filter: /^\..*\.[cm]?js$/ }, ({ path, resolveDir }) => ({
      path: pathToFileURL(resolve(resolveDir, path)).href,
      external: true,
    }));
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', JSON.stringify(pathToFileURL(path).href)),
      loader: 'ts',
    }));
  },
};

/** One build for all costs less than a loader in each process. */
async function compile(entryPoints) {
  rmSync(outdir, { recursive: true, force: true });
  await build({
    entryPoints,
    outdir,
    outbase: join(packageFolder, 'test'),
    bundle: true,
    packages: 'external',
    external: ['#*'],
    banner: REQUIRE_BANNER,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    sourcemap: true,
    sourcesContent: false,
    logLevel: 'error',
    plugins: [inPlace],
  });
}

function testsBelow(folder, ending) {
  return readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));
}

/** In memory, a commit waits for no disk. A killed process leaves the same files there as anywhere. */
function scratchParent() {
  if (process.env.TMPDIR || process.platform !== 'linux') return tmpdir();
  // Some tests write scripts and run them.
  if (!new RegExp(` ${MEMORY_FOLDER} tmpfs rw(?!.*noexec)`).test(readFileSync('/proc/mounts', 'utf8'))) return tmpdir();
  const { bavail, bsize } = statfsSync(MEMORY_FOLDER);
  return bavail * bsize >= NEEDED_BYTES ? MEMORY_FOLDER : tmpdir();
}

const named = process.argv.slice(2).map((file) => resolve(file));
await compile(named.length > 0 ? named : testsBelow(join(packageFolder, 'test'), '.test.ts'));

// Tests reach only their own servers, and reading the machine's certificates slows every start of Node by half.
const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;
const scratch = mkdtempSync(join(scratchParent(), 'maprlite-'));
// Ctrl-C belongs to the tests; the folder must still be removed.
process.on('SIGINT', () => {});
// One file more than there are cores, since some mostly wait.
const flags = [
  '--enable-source-maps',
  '--test',
  '--test-reporter=spec',
  `--test-concurrency=${availableParallelism() + 1}`,
];
const { status } = spawnSync(process.execPath, [...flags, ...testsBelow(outdir, '.test.js')], {
  cwd: packageFolder,
  env: { ...env, TMPDIR: scratch },
  stdio: 'inherit',
});
rmSync(scratch, { recursive: true, force: true });
process.exitCode = status ?? 1;
