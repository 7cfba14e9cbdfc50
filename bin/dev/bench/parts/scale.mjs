// How the time for each document, and the memory, change when a table grows tenfold.
import { size } from '../options.mjs';
import { asRatio, medians, peakMegabytes, printHeading, printRow } from '../processes.mjs';
import { tableWork } from '../table-work.mjs';

const RUNS = 3;
const WORK = {
  import: 'import',
  filter: 'filter on two fields',
  export: 'export',
  sort: 'sort everything',
  index: 'build an index',
};
const small = size ?? 1_000_000;

function measure(count) {
  const work = tableWork(count);
  return Object.keys(WORK).map((name) => {
    const [seconds] = medians(RUNS, [work[name]]);
    work[name].before?.();
    return { micros: (seconds * 1e6) / count, megabytes: peakMegabytes(work[name].command) };
  });
}

const [before, after] = [measure(small), measure(small * 10)];
printHeading('work', `µs a document, of ${small}`, `of ${small * 10}`, 'ratio', 'peak memory there');
for (const [at, name] of Object.values(WORK).entries()) {
  const [few, many] = [before[at].micros, after[at].micros];
  printRow(name, few.toPrecision(3), many.toPrecision(3), asRatio(many / few), `${after[at].megabytes} MB`);
}
