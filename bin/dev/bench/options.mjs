// The benchmark's command line.
import { readdirSync } from 'node:fs';
import { parseArgs } from 'node:util';

const PARTS = readdirSync(new URL('parts', import.meta.url)).map((file) => file.replace('.mjs', ''));
const FLAGS_OF_PARTS = { everyday: ['only', 'alone', 'runs'], gateway: ['only', 'alone', 'runs'], growth: ['only'] };
const USAGE = `npm run bench -- [part] [size] [--only words] [--alone] [--runs count]; the parts are ${PARTS.join(', ')}`;

export function refuse(message, hint = USAGE) {
  console.error(`error: ${message}\nhint: ${hint}`);
  process.exit(1);
}

function parse() {
  const options = { only: { type: 'string', multiple: true }, alone: { type: 'boolean' }, runs: { type: 'string' } };
  try {
    return parseArgs({ options, allowPositionals: true });
  } catch (error) {
    refuse(error.message);
  }
}

function positive(text) {
  if (text !== undefined && !(Number(text) > 0)) refuse(`"${text}" is not a number above 0`);
  return text && Number(text);
}

const { values, positionals } = parse();
const [part, ...sizeTexts] = positionals;
if (part && !PARTS.includes(part)) refuse(`the benchmark has no part "${part}"`);
if (sizeTexts.length > (part === 'files' ? 2 : 1)) refuse(`unexpected "${sizeTexts.at(-1)}"`);
const flag = Object.keys(values).find((name) => !FLAGS_OF_PARTS[part]?.includes(name));
if (flag) {
  const takers = Object.keys(FLAGS_OF_PARTS).filter((name) => FLAGS_OF_PARTS[name].includes(flag));
  refuse(`--${flag} needs one of the parts ${takers.join(', ')}`);
}

export const parts = part ? [part] : ['tables', 'everyday'];
/** Each part says what its size counts. */
export const sizes = sizeTexts.map(positive);
export const [size] = sizes;
export const runs = positive(values.runs);
export const isAlone = values.alone === true;

/** A count for a part whose size is a fraction of the full one. */
export const scaled = (count) => Math.ceil(count * (size ?? 1));

/** The jobs whose names hold the words of any `--only`. */
export function chosen(jobs) {
  const holds = ({ name }, words) => name.replaceAll('`', '').toLowerCase().includes(words.toLowerCase());
  const unknown = values.only?.find((words) => !jobs.some((job) => holds(job, words)));
  if (unknown)
    refuse(`no job has "${unknown}" in its name`, `the jobs are:\n${jobs.map(({ name }) => name).join('\n')}`);
  return jobs.filter((job) => values.only?.some((words) => holds(job, words)) ?? true);
}
