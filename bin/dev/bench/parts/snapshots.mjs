// Whether a snapshot and a mirror run cost the same in a large volume as they do with nothing to do.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { idOf, writeCustomers } from '../documents.mjs';
import { size } from '../options.mjs';
import {
  asRatio,
  inSeconds,
  maprlite,
  medians,
  printHeading,
  printRow,
  run,
  scratchFolder,
  secondsOf,
} from '../processes.mjs';

const RUNS = 21;
const CHANGES = 100;
const count = size ?? 1_000_000;
const folder = scratchFolder();
const [input, changes] = ['customers.jsonl', 'changes.jsonl'].map((name) => join(folder, name));
process.env.MAPRLITE_HOME = join(folder, 'home');

const line = (text) => maprlite(...text.split(' '));
const MIRROR = line('volume mirror start -name copy');

function snapshotOf(volume) {
  const flags = `-volume ${volume} -snapshotname timed`;
  run(line(`volume snapshot create ${flags}`));
  return {
    command: line(`volume snapshot create ${flags}`),
    before: () => run(line(`volume snapshot remove ${flags}`)),
  };
}

let round = 0;
function changeSome() {
  const changed = Array.from({ length: CHANGES }, (_, n) => ({ _id: idOf((n * 9973 + round) % count), round }));
  round++;
  writeFileSync(changes, changed.map((document) => JSON.stringify(document)).join('\n'));
  run(maprlite('import', changes, '/large/t'));
}

function compare(name, baseline, sides) {
  const [own, base] = medians(RUNS, sides);
  printRow(name, inSeconds(own), baseline, inSeconds(base), asRatio(own / base));
}

writeCustomers(input, count);
for (const name of ['empty', 'large']) run(line(`volume create -name ${name} -path /${name}`));
run(maprlite('import', input, '/large/t'));
printHeading(`work on ${count} documents`, 'time', 'against', 'time', 'ratio');
compare('take a snapshot', 'an empty volume', [snapshotOf('large'), snapshotOf('empty')]);

run(line('volume snapshot remove -volume large -snapshotname timed'));
run(line('volume create -name copy -path /copy -type mirror -source large -mirrorthrottle false'));
const first = secondsOf(MIRROR);
compare(`mirror ${CHANGES} changes`, 'none', [{ command: MIRROR, before: changeSome }, { command: MIRROR }]);
run(line('difftables -src /large/t -dst /copy/t'));
console.log(
  `\nThe first mirror run took ${inSeconds(first)}, and fsck of both volumes ${inSeconds(secondsOf(line('fsck')))}.`,
);
