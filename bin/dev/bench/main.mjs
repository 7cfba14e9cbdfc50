// Times whole processes. Usage: npm run bench [-- <part> [size]]
const PARTS = ['tables', 'scale'];
const part = process.argv[2] ?? PARTS[0];

if (/^\d+$/.test(part)) process.argv.splice(2, 0, PARTS[0]);
else if (!PARTS.includes(part)) {
  console.error(`error: the benchmark has no part "${part}"\nhint: use one of ${PARTS.join(', ')}`);
  process.exit(1);
}
await import(`./${process.argv[2] ?? part}.mjs`);
