// Times offloads, reads through a tier and recalls as whole processes. Usage: npm run bench -- tiers [megabytes]
import { randomBytes } from 'node:crypto';
import { appendFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { size } from '../options.mjs';
import {
  inSeconds,
  maprlite,
  peakMegabytes,
  printHeading,
  printRow,
  run,
  scratchFolder,
  secondsOf,
} from '../processes.mjs';

const megabytes = size ?? 1024;
const folder = scratchFolder();
const source = join(folder, 'large');
for (let done = 0; done < megabytes; done++) appendFileSync(source, randomBytes(2 ** 20));

const TIERS = {
  'warm, 4+2': ['-type', 'ectier'],
  'cold, a folder, encrypted': ['-type', 'cold', '-url', `file://${folder}/cold`],
};
const command = (line) => maprlite(...line.split(' '));

printHeading(`${megabytes} MB`, 'read local', 'offload', 'volume file after', 'read through', 'recall', 'peak memory');
for (const [label, flags] of Object.entries(TIERS)) {
  process.env.MAPRLITE_HOME = join(folder, flags[1]);
  run(maprlite('tier', 'create', '-name', 't', ...flags));
  run(command('volume create -name v -path /v -tieringenable true -tiername t'));
  run(maprlite('fs', '-put', source, '/v/large'));
  const [local, offload] = ['fs -cat /v/large', 'volume offload -name v'].map((line) => secondsOf(command(line)));
  const { size: bytes } = statSync(join(process.env.MAPRLITE_HOME, 'clusters/my.cluster.com/volumes/3.db'));
  const [through, recall] = ['fs -cat /v/large', 'volume recall -name v'].map((line) => secondsOf(command(line)));
  run(maprlite('fs', '-put', '-f', source, '/v/large'));
  const peak = peakMegabytes(command('volume offload -name v'));
  run(command('volume remove -name v'));
  const left = `${(bytes / 2 ** 20).toFixed(1)} MB`;
  printRow(label, inSeconds(local), inSeconds(offload), left, inSeconds(through), inSeconds(recall), `${peak} MB`);
}
