// Times whole processes on generated documents, with their peak memory. Usage: npm run bench [-- documents]
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const count = Number(process.argv[2] ?? 1_000_000);
const program = fileURLToPath(new URL('../maprlite', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'maprlite-bench-'));
const input = join(folder, 'customers.jsonl');
const reportsMemory = join(folder, 'memory.cjs');

let seed = 2463534242;
function draw(limit) {
  seed ^= seed << 13;
  seed ^= seed >>> 17;
  seed ^= seed << 5;
  return (seed >>> 0) % limit;
}

/** Multiplying by an odd number scatters the ids and keeps them distinct. */
function idOf(number) {
  return `u${String(Math.imul(number, 0x85ebca6b) >>> 0).padStart(10, '0')}`;
}

function customerLine(number) {
  const address = { city: `city${draw(1000)}`, zip: 10_000 + draw(90_000), street: `${draw(1000)} Mill Street` };
  const orders = [0, 1].map(() => ({ sku: `s${draw(10_000)}`, qty: 1 + draw(9) }));
  const basics = { name: `User ${number}`, age: 18 + draw(60), score: draw(1_000_000) / 100, active: draw(2) === 1 };
  const note = 'prefers delivery on weekdays, to the door at the back.';
  return `${JSON.stringify({ _id: idOf(number), ...basics, address, tags: [`t${draw(50)}`, `t${draw(50)}`], orders, note })}\n`;
}

function timeOnce(args) {
  // Extra certificates would be read at every start, by the baseline too, and flatter the ratio to it.
  const env = { ...process.env, MAPRLITE_HOME: join(folder, 'home'), NODE_EXTRA_CA_CERTS: '' };
  const started = performance.now();
  const { status, output } = spawnSync(process.execPath, ['-r', reportsMemory, ...args], {
    env,
    stdio: ['ignore', 'ignore', 'inherit', 'pipe'],
  });
  if (status !== 0) throw new Error(`failed: ${args.join(' ')}`);
  return { seconds: (performance.now() - started) / 1000, megabytes: Number(output[3]) / 1024 };
}

function report(work, runs, argsOf) {
  const results = Array.from({ length: runs }, (_, run) => timeOnce(argsOf(run)));
  const median = results.map(({ seconds }) => seconds).sort((a, b) => a - b)[runs >> 1];
  const peak = Math.max(...results.map(({ megabytes }) => megabytes));
  console.log(`| ${work} | ${runs} | ${median.toPrecision(3)} s | ${Math.ceil(peak)} MB |`);
}

try {
  writeFileSync(
    reportsMemory,
    "process.on('exit', () => require('fs').writeSync(3, String(process.resourceUsage().maxRSS)));",
  );
  for (let done = 0; done < count; done += 10_000) {
    appendFileSync(
      input,
      Array.from({ length: Math.min(10_000, count - done) }, (_, at) => customerLine(done + at)).join(''),
    );
  }
  console.log(`${count} documents of ${Math.round(statSync(input).size / count)} bytes\n`);
  console.log('| work | runs | median time | peak memory |\n| --- | --- | --- | --- |');
  const find =
    (...flags) =>
    () => [program, 'find', '/t0', ...flags];
  report('import into a new table', 3, (run) => [program, 'import', input, `/t${run}`]);
  report('export', 3, () => [program, 'export', '/t0']);
  report('filter on two fields', 5, find('--where', '{"$eq":{"address.city":"city5"},"$gt":{"age":50}}'));
  report(
    'filter on `orders[].sku`, top 5 by age',
    5,
    find('--where', '{"$eq":{"orders[].sku":"s17"}}', '--orderby', 'age:desc', '--limit', '5'),
  );
  report('sort everything', 3, find('--orderby', 'score'));
  report('find by id', 41, find('--id', idOf(1)));
  report('`volume list`', 41, () => [program, 'volume', 'list']);
  report('`node -e 0`, for comparison', 41, () => ['-e', '0']);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
