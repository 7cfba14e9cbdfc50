// Makes a checkout ready to run: installs what package-lock.json asks for if that has changed, then builds.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('../..', import.meta.url)));

const stampFile = 'node_modules/.maprlite-stamp';
// The SQLite addon is compiled for one version of Node's interface.
const stamp = createHash('sha256')
  .update(readFileSync('package-lock.json'))
  .update(process.versions.modules)
  .digest('hex');

if (existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp) {
  await import('./build.mjs');
} else {
  console.error('Installing dependencies. Where SQLite has to be compiled, this takes a minute or two.');
  // Its prepare script builds.
  const { status } = spawnSync('npm', ['ci', '--include=dev', '--no-audit', '--no-fund'], { stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
  writeFileSync(stampFile, stamp);
}
