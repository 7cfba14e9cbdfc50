import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { createHash } from 'node:crypto';
import { on, once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT, sandbox } from './sandbox.ts';

export const MB = 2 ** 20;
export const KEYS = { accessKey: 'ACCESSKEY4TESTS', secretKey: 'secret/For+Tests0123456789' };

export function noise(length, seed) {
  return createHash('shake128', { outputLength: length }).update(String(seed)).digest();
}

export function filesBelow(folder) {
  const names = existsSync(folder) ? readdirSync(folder, { recursive: true }) : [];
  return names.map((name) => join(folder, name)).filter((path) => statSync(path).isFile());
}

export function bytesBelow(folder) {
  return filesBelow(folder).reduce((sum, path) => sum + statSync(path).size, 0);
}

export function flipByte(path, at = statSync(path).size >> 1) {
  const bytes = readFileSync(path);
  bytes[at] ^= 0x40;
  writeFileSync(path, bytes);
}

export function credentials(bucketName, keys = KEYS) {
  return JSON.stringify({ bucketName, region: 'eu-west-1', credentials: keys });
}

/** In a process of its own, since a command that runs in this one blocks it. */
export async function startS3() {
  const folder = mkdtempSync(join(tmpdir(), 'maprlite-s3-'));
  const child = fork(join(ROOT, 'test/support/s3-server.mjs'), [folder, ...Object.values(KEYS)], { execArgv: [] });
  const next = async (field) => {
    for await (const [message] of on(child, 'message')) if (field in message) return message[field];
  };
  const url = `http://127.0.0.1:${await next('port')}`;
  return {
    url,
    objectsIn: (bucket) => filesBelow(join(folder, bucket)).filter((path) => path.endsWith('_object')),
    /** Replaces the fault, lets a held request go, and resolves to the requests since the last call. */
    setFault(fault = {}) {
      child.send(fault);
      return next('seen');
    },
    held: () => next('isHeld'),
    async stop() {
      child.kill();
      await once(child, 'exit');
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** A sandbox with the tier `t` and its volume `v` at /v. `where` is warm, folder, or an S3 server. */
export async function tiered(t, where, volumeFlags = '', env = {}) {
  const box = sandbox(t, env);
  const bucket = `b${crypto.randomUUID()}`;
  const cluster = join(box.home, 'clusters/my.cluster.com');
  const tierFolder = where === 'warm' ? join(cluster, 'tiers/1') : join(box.folder, 'cold');
  const flags = { warm: 'ectier', folder: `cold -url file://${tierFolder}` };
  const s3 = `cold -url ${where.url} -credential_str '${credentials(bucket)}'`;
  await box.ok(`maprcli tier create -name t -type ${where.url ? s3 : flags[where]}`);
  await box.ok(`maprcli volume create -name v -path /v -tieringenable true -tiername t ${volumeFlags}`);
  const info = async (name = 'v') => (await box.data(`maprcli volume info -name ${name}`))[0];
  return {
    ...box,
    bucket,
    tierFolder,
    info,
    volumeFile: join(cluster, `volumes/${(await info()).volumeid}.db`),
    objects: () => (where.url ? where.objectsIn(bucket) : filesBelow(tierFolder)),
    put: (path, stdin, options) => box.ok(`hadoop fs -put -f - ${path}`, { stdin, ...options }),
    isLocal: async (path) => (await box.data(`maprcli file tierstatus -name ${path}`))[0].status === 0,
    jobs: async (name = 'v') => (await box.data(`maprcli volume tierjobstatus -name ${name} -verbose true`))[0],
    fsck: () => box.ok('maprlite fsck --snapshots'),
    async holds(path, content) {
      const { bytes, stderr } = await box.attempt(`hadoop fs -cat ${path}`);
      assert.ok(bytes.equals(Buffer.from(content)), `${path} has ${bytes.length} bytes of ${content.length} ${stderr}`);
    },
  };
}
