import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';

const UNSHARE = ['--map-root-user', '--mount'];

export const withoutMounts =
  spawnSync('unshare', [...UNSHARE, 'true']).status !== 0 && !process.env.CI && 'unshare cannot make a mount namespace';

/** Runs lines of bash in the sandbox's folder, each behind the words of `prefix`. */
export function shellBehind(box, prefix) {
  function attempt(line) {
    const [program, ...words] = [...prefix, 'bash', '-o', 'pipefail', '-c', `cd "$0" && ${line}`, box.folder];
    return spawnSync(program, words, { env: box.processEnv, encoding: 'utf8', maxBuffer: 2 ** 26 });
  }
  return {
    attempt,
    ok(line) {
      const { status, stdout, stderr } = attempt(line);
      assert.equal(status, 0, `${line}\n${stdout}${stderr}`);
      return stdout;
    },
    fails(line, pattern) {
      const { status, stdout, stderr } = attempt(line);
      assert.notEqual(status, 0, `should fail: ${line}`);
      assert.match(stdout + stderr, pattern);
    },
  };
}

/** A shell to which the modes of files apply, even if the tests run as root. */
export function unprivileged(box) {
  return shellBehind(box, process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override,-dac_read_search'] : []);
}

/** A shell in which the sandbox's home is a file system of that many megabytes. Nothing else sees the mount. */
export async function smallDisk(t, box, megabytes) {
  mkdirSync(box.home);
  const mount = `mount -t tmpfs -o size=${megabytes}m small "$0" && echo mounted && read -r _`;
  const holder = spawn('unshare', [...UNSHARE, 'sh', '-c', mount, box.home], { stdio: ['pipe', 'pipe', 'inherit'] });
  t.after(() => holder.stdin.end());
  const [said] = await Promise.race([once(holder.stdout, 'data'), once(holder, 'exit')]);
  assert.equal(String(said), 'mounted\n');
  const shell = shellBehind(box, ['nsenter', `--target=${holder.pid}`, '--user', '--mount', '--preserve-credentials']);
  return {
    ...shell,
    freeMegabytes: () => Number(shell.ok('df -k --output=avail home | tail -1')) / 1024,
    /** Something else takes every free byte. */
    fill: () => shell.fails(`cat /dev/zero >> ${join(box.home, 'filler')}`, /No space left/),
    makeReadOnly: () => shell.ok('mount -o remount,ro,bind home'),
  };
}
