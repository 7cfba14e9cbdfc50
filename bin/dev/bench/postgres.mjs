import { spawnSync } from 'node:child_process';
import { chownSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { run, scratchFolder } from './processes.mjs';

const INSTALLED = '/usr/lib/postgresql';
const NOBODY = 65534;

function programsFolder() {
  const versions = existsSync(INSTALLED) ? readdirSync(INSTALLED).sort((a, b) => b - a) : [];
  const folder = versions
    .map((version) => join(INSTALLED, version, 'bin'))
    .find((each) => existsSync(join(each, 'initdb')));
  if (folder) return folder;
  console.error('error: the benchmark needs the PostgreSQL server\nhint: apt-get install postgresql');
  process.exit(1);
}

/** Starts a server with its default settings, reachable only through a socket in a private folder. */
export function startPostgres() {
  const programs = programsFolder();
  let stop = () => {};
  const folder = scratchFolder(() => stop());
  const data = join(folder, 'data');
  // PostgreSQL refuses to run as root.
  const asServer = { cwd: folder, ...(process.getuid() === 0 && { uid: NOBODY, gid: NOBODY }) };
  if (asServer.uid) chownSync(folder, NOBODY, NOBODY);
  run([join(programs, 'initdb'), '-D', data, '-U', 'bench', '-A', 'trust', '-E', 'UTF8', '--locale=C'], asServer);
  const control = [join(programs, 'pg_ctl'), '-D', data, '-w'];
  stop = () => spawnSync(control[0], [...control.slice(1), '-m', 'immediate', 'stop'], asServer);
  run([...control, '-l', join(folder, 'log'), '-o', `-c listen_addresses= -k '${folder}'`, 'start'], asServer);
  const client = [
    join(programs, 'psql'),
    '-XqAt',
    '-v',
    'ON_ERROR_STOP=1',
    '-h',
    folder,
    '-U',
    'bench',
    '-d',
    'postgres',
  ];
  return (...statements) => [...client, ...statements.flatMap((sql) => ['-c', sql])];
}
