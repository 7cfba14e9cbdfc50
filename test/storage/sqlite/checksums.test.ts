import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { seeded } from '../../support/arbitraries.ts';
import { sandbox } from '../../support/sandbox.ts';

const ROWS = 20;
/** A text that no other value holds, so that its bytes can be found in the file. */
const textOf = (kind, n) => `<${kind}-${n}-${'abcdefgh'.repeat(1 + n)}>`;
const NUMBERS = [...Array(ROWS).keys()];
const DAMAGED = /is damaged/;

/** For each kind of value, the lines that hand it out or copy it. */
const READS = {
  document: (n) => [
    'maprlite export /shop/t',
    'maprlite export /shop/t --fields _id,n',
    'maprlite export /shop/t --fields _id,n --format csv',
    'maprlite find /shop/t',
    `maprlite find /shop/t --id d${n}`,
    `maprlite find /shop/t --index byN --where {"$eq":{"n":${n}}}`,
    `maprlite find /shop/.snapshot/s/t --index byN --where {"$eq":{"n":${n}}}`,
    `maprlite update /shop/t --id d${n} --m {"$set":{"other":1}}`,
    'mapr copytable -src /shop/t -dst /apps/t',
  ],
  cell: () => ['maprlite export /shop/cells', 'mapr copytable -src /shop/cells -dst /apps/cells'],
  message: () => ['maprlite stream consume /shop/events:clicks'],
};
const VOLUME_READS = ['maprcli volume mirror start -name copy', 'maprcli volume dump create -name shop -o'];

async function filledVolume(t) {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name shop -path /shop');
  await box.ok('maprcli volume create -name copy -type mirror -source shop@my.cluster.com');
  await box.table(
    '/shop/t',
    NUMBERS.map((n) => ({ _id: `d${n}`, n, text: textOf('document', n) })),
  );
  await box.ok('maprlite index add -path /shop/t -index byN -indexedfields n');
  const puts = NUMBERS.map((n) => `put '/shop/cells', 'r${n}', 'f:q', '${textOf('cell', n)}'`);
  await box.ok('hbase shell -n', { stdin: ["create '/shop/cells', 'f'", ...puts].join('\n') });
  await box.ok('maprcli stream create -path /shop/events');
  await box.ok('maprlite stream produce /shop/events:clicks', {
    stdin: NUMBERS.map((n) => textOf('message', n)).join('\n'),
  });
  await box.ok('maprcli volume snapshot create -volume shop -snapshotname s');
  const file = join(box.home, 'clusters/my.cluster.com/volumes/2.db');
  const sound = readFileSync(file);
  /** A page that was split can keep a stale copy of the value, so every copy gets the flip. */
  function flip(kind, n, bit) {
    const [bytes, text] = [Buffer.from(sound), textOf(kind, n)];
    assert.ok(sound.includes(text));
    for (let at = sound.indexOf(text); at >= 0; at = sound.indexOf(text, at + 1))
      bytes[at + ((bit >> 3) % text.length)] ^= 1 << (bit & 7);
    writeFileSync(file, bytes);
  }
  return { box, flip };
}

test('a flipped bit in any stored value is found by fsck, and is never handed out or copied', async (t) => {
  const { box, flip } = await filledVolume(t);
  const flips = [fc.constantFrom(...Object.keys(READS)), fc.nat(ROWS - 1), fc.nat(2000)];
  await fc.assert(
    fc.asyncProperty(...flips, async (kind, n, bit) => {
      flip(kind, n, bit);
      await box.fails('maprlite fsck', /the checksum does not match for 1 (row|message)/);
      for (const line of [...READS[kind](n), ...VOLUME_READS]) await box.fails(line, DAMAGED);
    }),
    seeded(24),
  );
});

test('the other documents stay readable, and a damaged one can be replaced or deleted', async (t) => {
  const { box, flip } = await filledVolume(t);
  flip('document', 3, 100);
  await box.fails('maprlite find /shop/t --id d3', /the row with the key "d3" is damaged/);
  assert.match(await box.ok('maprlite find /shop/t --id d4'), /document-4/);
  await box.ok('maprlite insert /shop/t --id d3 --value {"n":3}');
  assert.equal((await box.lines('maprlite export /shop/t')).length, ROWS);
  await box.fails('maprlite fsck', /1 row that only snapshots hold/);
  await box.ok('maprcli volume snapshot remove -volume shop -snapshotname s');
  await box.ok('maprlite fsck');
});
