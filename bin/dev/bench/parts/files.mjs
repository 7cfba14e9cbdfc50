// A large file against cp, and how the time for a tree of small files grows. Sizes: [megabytes] [small files]
import { randomBytes } from 'node:crypto';
import { appendFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sizes } from '../options.mjs';
import {
  inSeconds,
  maprlite,
  medians,
  peakMegabytes,
  printHeading,
  printRow,
  run,
  scratchFolder,
} from '../processes.mjs';

const [megabytes = 1024, fileCount = 100_000] = sizes;
const RUNS = 3;
const folder = scratchFolder();
const [large, copy, tree, home] = ['large', 'copy', 'tree', 'home'].map((name) => join(folder, name));
process.env.MAPRLITE_HOME = home;

const withSync = (command) => ['sh', '-c', '"$@" && sync -f "$0"', folder, ...command];

function clear(path) {
  rmSync(path, { recursive: true, force: true });
  run(withSync(maprlite('fs', '-ls', '/')));
}

function largeFile(content, megabyteOf) {
  for (let done = 0; done < megabytes; done++) appendFileSync(large, megabyteOf(done));
  const steps = [
    { command: ['cp', large, copy], before: () => clear(copy) },
    { command: maprlite('fs', '-put', large, '/tmp/large'), before: () => clear(home) },
    { command: maprlite('fs', '-get', '/tmp/large', copy), before: () => clear(copy) },
  ];
  const [plain, ...own] = medians(
    RUNS,
    steps.map((step) => ({ ...step, command: withSync(step.command) })),
  );
  for (const [at, { command, before }] of steps.slice(1).entries()) {
    before();
    const figures = [inSeconds(own[at]), inSeconds(plain), `${(own[at] / plain).toFixed(1)}x`];
    printRow(`\`${command[3]}\`, ${content}`, ...figures, `${peakMegabytes(command)} MB`);
  }
  run(['cmp', large, copy]);
  for (const path of [large, copy, home]) clear(path);
}

function logMegabyte(number) {
  const lines = [...randomBytes(20_000)].map(
    (byte, line) =>
      `2024-07-25 13:35:${line % 60} INFO request ${number * 20_000 + line} took ${byte} ms on worker-${byte % 7}\n`,
  );
  return Buffer.from(lines.join('')).subarray(0, 2 ** 20);
}

const TREE_STEPS = [
  maprlite('fs', '-put', tree, '/tmp/tree'),
  ...['-lsf', '-lsr', '-rmr'].map((option) => maprlite('mfs', option, '/tmp/tree')),
];

/** Half of the files lie in the top directory, which is what -lsf lists, and the rest in directories of 100. */
function timeTree(count) {
  rmSync(tree, { recursive: true, force: true });
  for (let number = 0; number < count; number++) {
    const directory = number % 2 ? tree : join(tree, `d${Math.floor(number / 200)}`);
    if (number % 200 === 0) mkdirSync(directory, { recursive: true });
    writeFileSync(join(directory, `part-${number}`), `record ${number}\n`.repeat(20));
  }
  return medians(
    RUNS,
    TREE_STEPS.map((command) => ({ command })),
  );
}

printHeading(`a file of ${megabytes} MB`, 'with `sync`', '`cp` and `sync`', 'ratio', 'peak memory');
largeFile('random bytes', () => randomBytes(2 ** 20));
largeFile('log lines', logMegabyte);

const counts = [fileCount / 4, fileCount / 2, fileCount].map(Math.round);
const columns = counts.map(timeTree);
printHeading('small files', ...counts, 'peak memory');
for (const [at, command] of TREE_STEPS.entries()) {
  printRow(`\`${command[3]}\``, ...columns.map((column) => inSeconds(column[at])), `${peakMegabytes(command)} MB`);
}
