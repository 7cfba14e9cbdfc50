// Starts and stops `maprlite serve`, and calls its REST API.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { createInterface } from 'node:readline';
import { peakMegabytesOf } from './peak-memory.cjs';
import { maprlite } from './processes.mjs';

export const USER = { username: 'mapr', password: 'bench' };
const CREDENTIALS = `${USER.username}:${USER.password}`;
export const LOGIN = `Basic ${btoa(CREDENTIALS)}`;

/** Starts a program whose first line has its addresses as JSON. It is killed when the benchmark ends. */
export async function start([program, ...words]) {
  const began = performance.now();
  const child = spawn(program, words, { stdio: ['ignore', 'pipe', 'inherit'] });
  const kill = () => child.kill('SIGKILL');
  process.prependListener('exit', kill);
  child.on('exit', () => process.off('exit', kill));
  for await (const line of createInterface({ input: child.stdout })) {
    return { child, ...JSON.parse(line), seconds: (performance.now() - began) / 1000 };
  }
  throw new Error(`failed: ${[program, ...words].join(' ')}`);
}

export const serve = () => start(maprlite('serve', '--port', '0', '--json', '--user', CREDENTIALS));

export async function stop({ child }, signal = 'SIGTERM') {
  child.kill(signal);
  await once(child, 'exit');
}

/** The CPU seconds that a server has used so far, and its peak memory. */
export function usageOfServer({ child: { pid } }) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13);
  // Linux counts these in hundredths of a second.
  return { cpu: (Number(user) + Number(system)) / 100, megabytes: peakMegabytesOf(pid) };
}

const agent = new Agent({ keepAlive: true });

export async function send({ rest }, method, path, body) {
  const sent = request(rest + path, { method, agent, headers: { authorization: LOGIN } }).end(body);
  const [response] = await once(sent, 'response');
  const text = Buffer.concat(await response.toArray()).toString();
  if (response.statusCode !== 200) throw new Error(`${method} ${path}: ${response.statusCode} ${text}`);
  return text;
}
