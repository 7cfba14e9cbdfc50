import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { load } from '../../bin/launch.js';
import { splitStatements } from '../../src/frontends/shell/statement.ts';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url)).replace(/\/$/, '');
export const SAMPLE = join(ROOT, 'docs/examples/customers.jsonl');

process.env.TZ = 'UTC';

// The built program, which is what users run, and which loads seconds sooner than its source.
const built = load('main');

export function linesOf(text) {
  return text.split('\n').filter((line) => line !== '');
}

/** A new home and a working folder, with the program's front door in this process and as real processes. */
export function sandbox(t, extraEnv = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'maprlite-test-'));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  const home = join(folder, 'home');
  const env = { MAPRLITE_HOME: home, MAPRLITE_USER: 'admin', MAPRLITE_DEBUG: '1', ...extraEnv };
  const PATH = [join(ROOT, 'bin'), join(ROOT, 'bin/compat'), process.env.PATH].join(delimiter);
  const processEnv = { ...process.env, ...env, PATH };

  /** Runs a line such as `maprcli volume list`, or its words, in this process. */
  async function attempt(line, { stdin = '', isTerminal = false, run = built.run, ...moreEnv } = {}) {
    const words = Array.isArray(line) ? line : splitStatements(line).statements[0].words.map(({ text }) => text);
    const [out, err] = [[], []];
    const sink = (pieces) => ({ isTerminal, columns: 100, write: (data) => pieces.push(Buffer.from(data)) });
    const status = await run(words[0], words.slice(1), {
      env: { ...env, ...moreEnv },
      stdout: sink(out),
      stderr: sink(err),
      stdin: { name: 'stdin', isTerminal: false, read: () => [stdin].flat().map((piece) => Buffer.from(piece)) },
      showStatus() {},
      runProgram: () => assert.fail('run programs from a real process'),
    });
    const bytes = Buffer.concat(out);
    return {
      status,
      bytes,
      // Decoding megabytes that are no text takes longer than reading them.
      get stdout() {
        return bytes.toString();
      },
      stderr: Buffer.concat(err).toString(),
    };
  }

  async function ok(line, options) {
    const { status, stdout, stderr } = await attempt(line, options);
    assert.equal(status, 0, `${line}\n${stdout}${stderr}`);
    return stdout;
  }

  return {
    folder,
    home,
    processEnv,
    attempt,
    ok,
    /** Expects a failure whose report matches, and that has a hint. */
    async fails(line, pattern, options) {
      const result = await attempt(line, options);
      assert.notEqual(result.status, 0, `should fail: ${line}\n${result.stdout}`);
      assert.match(result.stdout + result.stderr, pattern);
      assert.match(result.stderr, /^hint: \S/m);
      return result;
    },
    lines: async (line, options) => linesOf(await ok(line, options)),
    data: async (line, options) => JSON.parse(await ok(`${line} -json`, options)).data,
    script: (text, options) => attempt('mapr dbshell', { stdin: text, ...options }),
    /** Makes a table of these documents, each JSON text or a plain object. */
    async table(path, documents) {
      const stdin = documents.map((each) => (typeof each === 'string' ? each : JSON.stringify(each))).join('\n');
      await ok(['maprlite', 'import', '-', path], { stdin });
    },
    file(name, content) {
      const path = join(folder, name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content);
      return path;
    },
    bash: (line, input = '') =>
      spawnSync('bash', ['-o', 'pipefail', '-c', line], { cwd: folder, env: processEnv, input, encoding: 'utf8' }),
    /** Starts the real program. `ended` resolves to its status or signal, and its output. */
    start(...args) {
      const child = spawn(process.execPath, [join(ROOT, 'bin/maprlite'), ...args], { cwd: folder, env: processEnv });
      t.after(() => child.kill('SIGKILL'));
      const seen = { stdout: '', stderr: '' };
      for (const name of ['stdout', 'stderr']) {
        child[name].on('data', (data) => {
          seen[name] += data;
        });
      }
      child.stdin.on('error', () => {});
      const ended = new Promise((resolve) =>
        child.on('close', (status, signal) => resolve({ status, signal, ...seen })),
      );
      return { child, seen, ended };
    },
  };
}

/** Polls until something holds. The deadline only ends a test that has already failed. */
export async function until(holds, describe = () => String(holds), pollMs = 20) {
  const deadline = Date.now() + 60_000;
  while (!(await holds())) {
    assert.ok(Date.now() < deadline, `never came true:\n${describe()}`);
    await new Promise((resolve) => setTimeout(resolve, pollMs));
  }
}
