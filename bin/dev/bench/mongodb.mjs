// A MongoDB server, and the commands that reach it.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { refuse } from './options.mjs';
import { outputOf, run, scratchFolder } from './processes.mjs';

let pid;
const folder = scratchFolder(() => pid && process.kill(pid, 'SIGKILL'));
const socket = join(folder, 'mongodb.sock');

/** A write is acknowledged once it is in the journal on disk, as maprlite's is. */
export const MONGODB = `mongodb://${encodeURIComponent(socket)}/bench?w=1&journal=true`;

/** Starts a server with its default settings, reachable only through a socket in a private folder. Gives its version. */
export function startMongodb() {
  const missing = ['mongod', 'mongoimport', 'mongoexport'].find((name) => spawnSync(name, ['--version']).error);
  if (missing) refuse(`${missing} is not on PATH`, "install conda-forge's mongodb and mongo-tools, or add --alone");
  const files = ['--dbpath', folder, '--logpath', join(folder, 'log'), '--pidfilepath', join(folder, 'pid')];
  run(['mongod', '--fork', '--bind_ip', socket, '--nounixsocket', ...files]);
  pid = Number(readFileSync(join(folder, 'pid'), 'utf8'));
  return /v(\d+\.\d+)/.exec(outputOf(['mongod', '--version']))[1];
}

const tool = (name, ...flags) => [name, '--uri', MONGODB, ...flags];

export const mongoimport = (table, file, ...flags) =>
  tool('mongoimport', '-c', table, '--writeConcern', '{w:1,j:true}', '--file', file, ...flags);

export const mongoexport = (table, ...flags) => tool('mongoexport', '-c', table, ...flags);

/**
 * A Node script that calls `work(collection, ...values)` with the official driver, and prints what that gives.
 * The function travels as text, so it can use nothing from around it.
 */
export function driver(table, work, ...values) {
  const script = `const { MongoClient } = require('node:module').createRequire(${JSON.stringify(import.meta.url)})('mongodb');
    const client = new MongoClient(${JSON.stringify(MONGODB)});
    (${work})(client.db().collection('${table}'), ...${JSON.stringify(values)})
      .then((result) => console.log(result))
      .finally(() => client.close());`;
  return [process.execPath, '-e', script];
}
