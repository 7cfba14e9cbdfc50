// Times whole processes. Usage: npm run bench [-- <part> [size]]
import { readdirSync } from 'node:fs';

const PARTS = readdirSync(new URL('parts', import.meta.url)).map((file) => file.replace('.mjs', ''));

if (/^\d*$/.test(process.argv[2] ?? '')) process.argv.splice(2, 0, 'tables');
const part = process.argv[2];
if (!PARTS.includes(part)) {
  console.error(`error: the benchmark has no part "${part}"\nhint: use one of ${PARTS.join(', ')}`);
  process.exit(1);
}
await import(`./parts/${part}.mjs`);
