import assert from 'node:assert/strict';
import { existsSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { sandbox, until } from '../../support/sandbox.ts';

/** /d holds a.txt and sub/b.txt, and the volume v is mounted at /v. */
async function tree(t) {
  const box = sandbox(t, { MAPRLITE_NOW: '2024-07-25T13:35:00Z', MAPRLITE_GROUPS: 'ops' });
  await box.ok('hadoop fs -mkdir -p /d/sub');
  await box.ok('hadoop fs -put - /d/a.txt', { stdin: 'hello\n' });
  await box.ok('hadoop fs -put - /d/sub/b.txt', { stdin: 'hi\n' });
  await box.ok('maprcli volume create -name v -path /v');
  return {
    ...box,
    paths: async (path) => (await box.lines(`hadoop fs -ls -R -C ${path}`)).join(' '),
    stat: async (path) => (await box.data(`hadoop mfs -stat ${path}`))[0],
  };
}

test('symbolic links lead across volumes, and are removed without their targets', async (t) => {
  const box = await tree(t);
  await box.ok('hadoop mfs -ln /d/sub /v/short');
  await box.ok('hadoop mfs -ln ../a.txt /d/sub/up');
  assert.equal(await box.ok('hadoop fs -cat /v/short/up /v/s*/b.txt'), 'hello\nhi\n');
  await box.table('/v/short/t', [{ _id: 'k' }]);
  assert.equal(await box.ok('maprlite count /d/sub/t'), '1\n');
  assert.equal(await box.paths('/v'), '/v/short');
  assert.equal(await box.ok('hadoop fs -stat %F /v/short'), 'symlink\n');
  await box.ok('hadoop fs -chmod -R 700 /v');
  await box.ok('hadoop fs -rm /v/short');
  assert.equal(await box.ok('hadoop fs -stat %a /d/sub /d/sub/b.txt'), '755\n755\n');
  await box.ok('hadoop fs -rm /d/a.txt');
  await box.fails('hadoop fs -cat /d/sub/up', /link to \.\.\/a\.txt, which does not exist/);
});

test('a loop of links is refused when it is made, and when it is met', async (t) => {
  const box = await tree(t);
  await box.ok('hadoop mfs -ln y /d/x');
  await box.fails('hadoop mfs -ln x /d/y', /Too many levels of symbolic links/);
  await box.ok('hadoop mfs -ln x /tmp/y');
  await box.ok('hadoop fs -mv /tmp/y /d');
  await box.fails('hadoop fs -cat /d/x', /`\/d\/x': Too many levels/);
  await box.ok('hadoop mfs -ln /d /d/sub/back');
  await box.ok('hadoop fs -rm /d/x /d/y');
  await box.ok('hadoop mfs -ln /d /v/all');
  const paths = async (option) => (await box.data(`hadoop mfs ${option} /v`)).map(({ path }) => path).join(' ');
  assert.equal(await paths('-lsr'), '/v/all');
  assert.equal(await paths('-Lsr'), '/v/all /v/all/a.txt /v/all/sub /v/all/sub/b.txt /v/all/sub/back');
});

test('hard links share one inode, which goes with the last of them', async (t) => {
  const box = await tree(t);
  for (const link of ['/d/sub/one', '/d/sub/two', '/tmp/three']) await box.ok(`hadoop mfs -lnh /d/a.txt ${link}`);
  await box.ok('hadoop fs -appendToFile - /d/sub/one', { stdin: 'more' });
  assert.deepEqual(await box.stat('/tmp/three'), { ...(await box.stat('/d/a.txt')), path: '/tmp/three', nlink: 4 });
  await box.fails('hadoop mfs -lnh /d/a.txt /v/x', /cross-device/);
  await box.fails('hadoop mfs -lnh /d/sub /tmp/x', /only a file/);
  await box.ok('hadoop mfs -rmr /d');
  assert.equal((await box.stat('/tmp/three')).nlink, 1);
  assert.equal(await box.ok('hadoop fs -cat /tmp/three'), 'hello\nmore');
});

test('-mv keeps the fid in a volume, carries a tree to another, and loses nothing when refused', async (t) => {
  const box = await tree(t);
  const { fid } = await box.stat('/d/a.txt');
  await box.ok('hadoop fs -mv /d/a.txt "/d/sub/ü ß.txt"');
  assert.equal((await box.stat('/d/sub/ü*')).fid, fid);
  await box.fails('hadoop fs -mv /d/sub/ü* /d/sub/b.txt', /File exists/);
  await box.fails('hadoop fs -mv /d /d/sub', /inside it/);
  await box.fails('hadoop fs -mv /d/sub/* /d/nosuch', /No such file/);
  await box.fails('hadoop fs -mv /v /d', /volume v is mounted there/);
  await box.table('/d/t', [{ _id: 'k' }]);
  await box.fails('hadoop fs -mv /d /v', /table cannot move/);
  await box.ok('maprcli volume modify -name v -quota 5B');
  await box.fails('hadoop fs -mv /d/sub /v', /quota exceeded/);
  await box.ok('maprcli volume modify -name v -quota 0 -writeAce p');
  await box.ok('hadoop fs -chmod 777 /v');
  await box.fails('hadoop fs -mv /d/sub /v', /Permission denied/, { MAPRLITE_USER: 'ana' });
  assert.equal(await box.paths('/v'), '');
  await box.ok('hadoop fs -setfattr -n user.k -v 1 /d/sub/b.txt');
  await box.ok('hadoop fs -mv /d/sub /v');
  assert.equal(await box.paths('/d /v'), '/d/t /v/sub /v/sub/b.txt /v/sub/ü ß.txt');
  assert.match(await box.ok('hadoop fs -getfattr -d /v/sub/b.txt'), /^user\.k="1"$/m);
});

test('-cp copies a tree, keeps modes and times with -p, and never copies onto its source', async (t) => {
  const box = await tree(t);
  const later = { MAPRLITE_NOW: '2025-01-01T00:00:00Z' };
  await box.ok('hadoop fs -chmod -R 750 /d');
  await box.ok('hadoop fs -cp /d /v/plain', later);
  await box.ok('hadoop fs -cp -p /d /v/kept', later);
  assert.deepEqual(await box.lines('hadoop fs -stat "%a %y" /v/*/sub /v/kept/a.txt'), [
    '750 2024-07-25 13:35:00',
    '700 2025-01-01 00:00:00',
    '750 2024-07-25 13:35:00',
  ]);
  await box.fails('hadoop fs -cp /d/a.txt /d/sub/b.txt', /File exists/);
  await box.fails('hadoop fs -cp -f /d/a.txt /d', /the same/);
  await box.fails('hadoop fs -cp /d /d/sub', /inside it/);
  await box.ok('hadoop fs -cp -f /d/a.txt /d/sub/b.txt');
  assert.equal(await box.ok('hadoop fs -cat /d/sub/b.txt /v/plain/sub/b.txt'), 'hello\nhi\n');
});

test('-get copies a tree, and writes nothing through a link below its target', async (t) => {
  const box = await tree(t);
  const local = (path) => join(box.folder, path);
  const outside = box.file('outside/b.txt', 'precious');
  await box.ok('hadoop mfs -ln ../a.txt /d/sub/link');
  await box.ok(`hadoop fs -get -p /d ${local('copy')}`);
  assert.ok(lstatSync(local('copy/sub/link')).isFile());
  assert.equal(statSync(local('copy/sub')).mtime.toISOString(), '2024-07-25T13:35:00.000Z');
  await box.fails(`hadoop fs -get /d/a.txt ${local('copy')}`, /File exists/);
  await box.fails(`hadoop fs -get /d/sub/* ${local('copy/a.txt')}`, /must be a folder/);

  box.file('trap/d/kept', '');
  symlinkSync(outside, local('trap/d/a.txt'));
  symlinkSync(local('outside'), local('trap/d/sub'));
  await box.fails(`hadoop fs -get -f /d ${local('trap')}`, /could lead outside/);
  assert.equal(readFileSync(local('trap/d/a.txt'), 'utf8'), 'hello\n');
  assert.deepEqual([readdirSync(local('outside')), readFileSync(outside, 'utf8')], [['b.txt'], 'precious']);
  symlinkSync('/dev/null', local('trap/a.txt'));
  await box.fails(`hadoop fs -get /d/a.txt ${local('trap')}`, /File exists/);
  await box.ok(`hadoop fs -get /d/a.txt ${local('trap/a.txt')}`);
});

test('-getmerge, -head, -tail and -text give the bytes that Hadoop would', async (t) => {
  const box = await tree(t);
  await box.ok('hadoop fs -touchz /d/empty');
  const merged = join(box.folder, 'merged');
  await box.ok(`hadoop fs -getmerge -nl -skip-empty-file /d /d/sub/b.txt ${merged}`);
  assert.equal(readFileSync(merged, 'utf8'), 'hello\n\nhi\n\n');
  const long = `${'a'.repeat(2 ** 18 - 5)}0123456789`;
  await box.ok('hadoop fs -put - /d/long', { stdin: long });
  assert.equal(await box.ok('hadoop fs -head /d/long'), long.slice(0, 1024));
  assert.equal(await box.ok('hadoop fs -tail /d/long /d/a.txt'), `${long.slice(-1024)}hello\n`);
  await box.ok('hadoop fs -put - /d/z.gz', { stdin: gzipSync('packed\n') });
  assert.equal(await box.ok('hadoop fs -text /d/z.gz /d/a.txt'), 'packed\nhello\n');
  await box.ok('hadoop fs -truncate 15 /d/z.gz');
  await box.fails('hadoop fs -text /d/z.gz', /`\/d\/z\.gz'/);
});

test('-moveFromLocal deletes only what it has stored, and the store is never put into itself', async (t) => {
  const box = await tree(t);
  const file = box.file('a.txt', 'local');
  await box.fails(`hadoop fs -moveFromLocal ${file} /d`, /File exists/);
  await box.fails(`hadoop fs -moveFromLocal ${box.folder} /v`, /own files/);
  assert.match((await box.script(`begin\nfs -moveFromLocal ${file} /v\n`)).stderr, /rollback could not/);
  await box.ok(`hadoop fs -moveFromLocal ${file} /v`);
  assert.deepEqual([existsSync(file), await box.ok('hadoop fs -cat /v/a.txt')], [false, 'local']);
});

test('small commands print and exit as Hadoop does', async (t) => {
  const box = await tree(t);
  await box.ok('maprcli volume modify -name v -quota 1M');
  const transcript = [
    ['-count /d', `${'2'.padStart(12)} ${'2'.padStart(12)} ${'9'.padStart(18)} /d\n`],
    ['-count -q -h /v', /^ +none +inf +1 M +1 M +1 +0 +0 \/v\n$/],
    ['-du /d', '6  6  /d/a.txt\n3  3  /d/sub\n'],
    ['-df', /^Filesystem +Size +Used +Available +Use%\nmaprfs:\/\/\/ +\d+ +\d+ +\d+ +\d+%\n$/],
    ['-find /d -iname *.TXT -print0', '/d/a.txt\0/d/sub/b.txt\0'],
    ['-find /d -name s?b -print', '/d/sub\n'],
    ['-setrep 2 /d/sub', 'Replication 2 set: /d/sub/b.txt\n'],
    ['-chown bo:hr /d/sub/b.txt', ''],
    ['-chmod -x,u=rw,g+w /d/sub/b.txt', ''],
    ['-touch -a -t 20200102:030405 /d/sub/b.txt', ''],
    [
      '-stat "%n %b %u %g %A %r %o %x %Y" /d/sub/b.txt',
      'b.txt 3 bo hr rw-rw-r-- 2 268435456 2020-01-02 03:04:05 1721914500000\n',
    ],
    ['-ls -u /d/sub/b.txt', / 2020-01-02 03:04 /],
    ['-touch -c /d/absent', ''],
    ['-rmdir --ignore-fail-on-non-empty /d/sub', ''],
    ['-setfattr -n user.k -v 0x00ff /d', ''],
    ['-getfattr -n user.k -e base64 /d', '# file: /d\nuser.k=0sAP8=\n'],
    ['-setfattr -x user.k /d', ''],
  ];
  for (const [line, expected] of transcript) {
    assert[typeof expected === 'string' ? 'equal' : 'match'](await box.ok(`hadoop fs ${line}`), expected, line);
  }
  const tests = { '-e /d/absent': 1, '-d /v': 0, '-f /d': 1, '-s /d/a.txt': 0, '-z /d/a.txt': 1, '-z /v': 0 };
  for (const [line, status] of Object.entries(tests)) {
    const result = await box.attempt(`hadoop fs -test ${line}`);
    assert.deepEqual([result.status, result.stdout + result.stderr], [status, ''], line);
  }
  const refusals = [
    ['-rmdir /d', /Directory is not empty/],
    ['-touchz /d/a.txt', /Not a zero-length file/],
    ['-truncate 7 /d/a.txt', /larger file size/],
    ['-chmod 888 /d', /not a mode/],
    ['-touch -t 20240230:000000 /d', /not a time/],
    ['-getfattr -n user.k /d', /No such attribute/],
    ['-appendToFile - /d', /Is a directory/],
  ];
  for (const [line, report] of refusals) await box.fails(`hadoop fs ${line}`, report);
});

test('mfs lists inherited flags, chunks and mount points', async (t) => {
  const box = await tree(t);
  const settings = ['-setcompression lzf', '-setchunksize 65536', '-setnetworkencryption on', '-setaudit on'];
  for (const setting of settings) await box.ok(`hadoop mfs ${setting} /v`);
  await box.ok('hadoop fs -put - /v/f', { stdin: 'x'.repeat(100_000) });
  await box.ok('maprcli volume create -name inner -path /v/inner');
  await box.ok('hadoop fs -touchz /v/inner/hidden');
  const chunk = (text) => `\t       ${text}  ${hostname()}:5660 `;
  assert.deepEqual(await box.lines('hadoop mfs -lsrv /v'), [
    '-rwxr-xr-x  L E A U   3 admin ops     100000 2024-07-25 13:35      65536 /v/f',
    ...['p 2050.17.4', '0 2050.17.6', '1 2050.17.8'].map(chunk),
    'vrwxr-xr-x  Z U U U   3 admin ops          1 2024-07-25 13:35  268435456 /v/inner',
    chunk('p inner default 2050.18.6 -> 2051.16.2'),
  ]);
  assert.doesNotMatch(await box.ok('hadoop mfs -ls /v', { isTerminal: true }), /\\t/);
  assert.match(await box.ok('hadoop mfs -help Lsr'), /^Command: hadoop mfs -Lsr/);
  assert.equal((await box.lines('hadoop mfs -lsor /v')).length, 3);
  assert.match(await box.ok('hadoop mfs -lss /v/f'), / 100000 +1 2024/);
  assert.equal(await box.ok('hadoop mfs -lsf /v/inner'), '  2051.17.4\t/v/inner/hidden\n');
  assert.deepEqual(await box.data('hadoop mfs -count /v'), [
    { path: '/v', directory: 2, regular: 2, symlink: 0, vollink: 1, kvstore: 0, device: 0 },
  ]);
});

test('a mount follows the directory above it, and fixmountpath reports where', async (t) => {
  const box = await tree(t);
  const mountdirs = async () => (await box.data('maprcli volume showmounts -name a')).map(({ mountdir }) => mountdir);
  await box.ok('maprcli volume create -name a -path /d/sub/a');
  await box.ok('maprcli volume create -name b -path /d/sub/a/b');
  await box.ok('hadoop fs -mv /d /e');
  await box.ok('hadoop fs -test -d /e/sub/a/b');
  assert.deepEqual(await mountdirs(), ['/d/sub/a', '/d/sub/a/b']);
  await box.ok('maprcli volume fixmountpath -name a');
  assert.deepEqual(await mountdirs(), ['/e/sub/a', '/e/sub/a/b']);
});

test('a directory of several pages is listed, copied and removed whole', async (t) => {
  const box = await tree(t);
  const paths = Array.from({ length: 2001 }, (_, n) => `/v/many/${String(n).padStart(4, '0')}`);
  for (const path of paths) box.file(path.slice(3), 'x');
  await box.ok(`hadoop fs -put ${box.folder}/many /d`);
  await box.ok('hadoop fs -mv /d/many /v');
  assert.deepEqual(
    (await box.data('hadoop mfs -lsf /v/many')).map(({ path }) => path),
    paths,
  );
  assert.equal(await box.paths('/v/many'), paths.join(' '));
  await box.ok('hadoop mfs -rmr /v/many');
  await box.ok('maprcli volume modify -name v -quota 1B');
  await box.ok('hadoop fs -put - /v/fits', { stdin: 'x' });
});

test('-chmod -R opens a closed directory before it enters, and reaches into other volumes', async (t) => {
  const box = await tree(t);
  const ana = { MAPRLITE_USER: 'ana' };
  await box.ok('maprcli volume create -name inner -path /d/sub/inner');
  await box.ok('hadoop fs -touchz /d/sub/inner/f');
  await box.ok('hadoop fs -chown -R ana /d');
  for (const mode of ['000', '750']) {
    await box.ok(`hadoop fs -chmod -R ${mode} /d`, ana);
    assert.equal(await box.ok('hadoop fs -stat %u%a /d/sub/inner/f'), `ana${Number(mode)}\n`);
  }
});

test('-tail -f prints what is appended until the file goes, and -test tells what a user may do', async (t) => {
  const box = await tree(t);
  const answers = [];
  for (const MAPRLITE_USER of ['admin', 'eve'])
    for (const asked of ['-r /d/a.txt', '-w /d/a.txt', '-w /d/missing'])
      answers.push((await box.attempt(`hadoop fs -test ${asked}`, { MAPRLITE_USER })).status);
  assert.deepEqual(answers, [0, 0, 1, 0, 1, 1]);

  const { seen, ended } = box.start('fs', '-tail', '-f', '-s', '10', '/d/a.txt');
  await until(() => seen.stdout === 'hello\n');
  await box.ok('hadoop fs -appendToFile - /d/a.txt', { stdin: 'more' });
  await until(() => seen.stdout === 'hello\nmore');
  await box.ok('hadoop fs -rm /d/a.txt');
  assert.equal((await ended).status, 1);
  assert.match(seen.stderr, /removed or replaced/);
});
