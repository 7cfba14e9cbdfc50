import assert from 'node:assert/strict';
import { appendFileSync, copyFileSync, readFileSync, renameSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { seeded } from '../../support/arbitraries.ts';
import { at, auditedShop } from '../../support/audit.ts';
import { elasticsearch } from '../../support/elasticsearch.ts';
import { sandbox } from '../../support/sandbox.ts';

const SERVICE_LOG = `2024-07-25 13:35:02,118 INFO CLDBServer [main]: Starting
2024-07-25 13:35:03,500 ERROR com.example.Topology: Lost a node
java.io.IOException: reset
\tat com.example.Node.read(Node.java:7)

Caused by: java.net.SocketException
2024-07-25 13:35:04,0423 WARN FileServer fs/server.cc:120 Slow disk é
`;

const line = (text) => `2024-07-25 10:00:00 INFO ${text}\n`;
const collect = async (box, ...words) =>
  (await box.lines(['maprlite', 'logs', 'collect', ...words])).map((each) => JSON.parse(each));
const messages = async (box, ...words) => (await collect(box, ...words)).map(({ message }) => message);

test('events are cut at timestamps, and have the eight fields', async (t) => {
  const box = sandbox(t, at('14:00:00'));
  const events = await collect(box, box.file('cldb.log', SERVICE_LOG));
  assert.match(events[1].clusterid, /^\d+$/);
  assert.deepEqual(events[1], {
    level: 'ERROR',
    class: 'com.example.Topology',
    message:
      'Lost a node\njava.io.IOException: reset\n\tat com.example.Node.read(Node.java:7)\n\nCaused by: java.net.SocketException',
    event_time: Date.parse('2024-07-25T13:35:03.500Z'),
    service_name: 'cldb',
    '@timestamp': 1721916000,
    fqdn: hostname(),
    clusterid: events[1].clusterid,
  });
  assert.deepEqual(
    events.map((event) => event.class),
    ['CLDBServer', 'com.example.Topology', 'FileServer'],
  );
  const forms = {
    crlf: `\ufeff${SERVICE_LOG.replaceAll('\n', '\r\n')}`,
    cr: SERVICE_LOG.replaceAll('\n', '\r'),
    utf16: Buffer.from(`\ufeff${SERVICE_LOG}`, 'utf16le'),
    gzip: gzipSync(SERVICE_LOG),
  };
  for (const [name, content] of Object.entries(forms))
    assert.deepEqual(await collect(box, box.file(`${name}/cldb.log`, content)), events, name);
  assert.deepEqual(
    await collect(box, box.file('latin/cldb.log', Buffer.from(SERVICE_LOG, 'latin1')), '--encoding', 'windows-1252'),
    events,
  );
  assert.equal((await collect(box, box.file('each/cldb.log', SERVICE_LOG), '--multiline', 'false')).length, 6);
});

test('one file may mix the known formats', async (t) => {
  const box = sandbox(t, at('2024-01-02T00:00:00'));
  const cases = {
    'no time at all': '|||no time at all',
    '2023-07-25T13:35:02.5+02:00 [main] WARNING a.B - logback': '2023-07-25T11:35:02.500Z|WARN|a.B|logback',
    '[2023-07-25 13:35:02,118] INFO [Controller 1] Elected now': '2023-07-25T13:35:02.118Z|INFO||Elected now',
    '23/07/25 13:35:02 INFO SparkContext: Running': '2023-07-25T13:35:02.000Z|INFO|SparkContext|Running',
    'Dec 31 23:59:59 node1 sshd[42]: Accepted': '2023-12-31T23:59:59.000Z||sshd|Accepted',
    '::1 - - [25/Jul/2023:13:35:02 -0700] "GET /" 200 5':
      '2023-07-25T20:35:02.000Z|||::1 - - [25/Jul/2023:13:35:02 -0700] "GET /" 200 5',
    '{"time":1690292102,"level":"error","msg":"json"}': '2023-07-25T13:35:02.000Z|ERROR||json',
  };
  const events = await collect(box, box.file('mixed.log', `${Object.keys(cases).join('\n')}\n`));
  assert.deepEqual(
    events.map((e) => [e.event_time && new Date(e.event_time).toISOString(), e.level, e.class, e.message].join('|')),
    Object.values(cases),
  );
});

test('grok patterns name fields, and bad ones are refused', async (t) => {
  const box = sandbox(t);
  const log = box.file(
    'app.log',
    'E|1721914502118|job-7|took 12.5\n  detail\n10.0.0.1 - ana [25/Jul/2024:13:35:02 +0000] "GET /a?b HTTP/1.1" 404 -\n',
  );
  const patterns = box.file('patterns', '# ours\nJOB job-%{INT:job:int}\n');
  const [own, access] = await collect(
    box,
    log,
    '--patterns',
    patterns,
    '--grok',
    String.raw`^(?<level>\w)\|%{INT:time}\|%{JOB}\|%{WORD:message} %{NUMBER:seconds:float}`,
    '--grok',
    '%{COMMONAPACHELOG}',
  );
  assert.deepEqual(
    [own.level, own.event_time, own.job, own.seconds, own.message],
    ['E', 1721914502118, 7, 12.5, 'took\n  detail'],
  );
  assert.deepEqual(
    [access.auth, access.request, access.response, access.event_time],
    ['ana', '/a?b', '404', 1721914502000],
  );
  const refuses = (message, ...words) => box.fails(['maprlite', 'logs', 'collect', log, ...words], message);
  await refuses(/unknown grok pattern "WROD"[\s\S]*WORD/, '--grok', '%{WROD:a}');
  await refuses(/bad grok pattern/, '--grok', '(?=a)');
  await refuses(/holds itself/, '--grok', '%{A}', '--patterns', box.file('loop', 'A x%{B}\nB %{A}'));
  await refuses(/broken:2: /, '--grok', '%{A}', '--patterns', box.file('broken', 'A x\nB'));
});

test('whatever rotations happen between runs, each event is collected once and in order', async (t) => {
  const box = sandbox(t);
  let [count, logs] = [0, 0];
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.constantFrom('write', 'write', 'collect', 'rename', 'copytruncate', 'gzip'), {
        minLength: 8,
        maxLength: 16,
        size: 'max',
      }),
      async (steps) => {
        const path = box.file(`${++logs}/app.log`, '');
        const [written, collected] = [[], await messages(box, path)];
        let [rotations, clock] = [0, Date.now() / 1000];
        for (const step of [...steps, 'collect']) {
          if (step === 'write') {
            written.push(`event ${++count}`);
            appendFileSync(path, line(written.at(-1)));
            utimesSync(path, ++clock, clock);
          } else if (step === 'collect') collected.push(...(await messages(box, path)));
          else {
            const rotated = `${path}.${++rotations}${step === 'gzip' ? '.gz' : ''}`;
            if (step === 'gzip') writeFileSync(rotated, gzipSync(readFileSync(path)));
            else (step === 'rename' ? renameSync : copyFileSync)(path, rotated);
            if (step === 'gzip') rmSync(path);
            writeFileSync(path, '');
            for (const each of [rotated, path]) utimesSync(each, ++clock, clock);
          }
        }
        assert.deepEqual(collected, written);
      },
    ),
    seeded(25),
  );
});

test('offsets tell apart files that look alike, and wait for the end of a line', async (t) => {
  const box = sandbox(t);
  const [a, b] = [box.file('a.log', line('up')), box.file('a-2.log', line('up'))];
  box.file('a.log.1', line('before the first run'));
  assert.deepEqual(await messages(box, a), ['up']);
  assert.deepEqual(await messages(box, b, a), ['up']);
  writeFileSync(a, `${line('on')}2024-07-25 10:00:01 INFO ha`);
  utimesSync(a, new Date(), new Date(Date.now() + 60_000));
  assert.deepEqual(await messages(box, a), ['on']);
  appendFileSync(a, 'lf');
  utimesSync(a, 1, 1);
  assert.deepEqual(await messages(box, a), ['half']);
  assert.deepEqual(await messages(box, a, '--from-start'), ['on', 'half']);
  await box.fails(['maprlite', 'logs', 'collect', `${a}.none`], /No such file/);
});

test('colour codes and a name in capitals change no event', async (t) => {
  const box = sandbox(t);
  const [event] = await collect(
    box,
    box.file('app.LOG', '\x1b[2m2024-07-25 10:00:00\x1b[0m \x1b[1;31mERROR\x1b[m down\n'),
  );
  assert.deepEqual(
    [event.event_time, event.level, event.message, event.service_name],
    [1721901600000, 'ERROR', 'down', 'app'],
  );
});

test('a table gets each event once, and can be searched as the files can', async (t) => {
  const box = sandbox(t, at('14:00:00'));
  const log = box.file('cldb.log', SERVICE_LOG);
  assert.equal(
    await box.ok(`maprlite logs collect ${log} --table /apps/events`),
    'Collected 3 events into /apps/events\n',
  );
  assert.match(await box.ok(`maprlite logs collect ${log} --table /apps/events`), /^Collected 0 events/);
  await box.ok(`maprlite logs collect ${log} --table /apps/events --from-start`);
  assert.equal(await box.ok('maprlite count /apps/events'), '3\n');
  assert.equal((await collect(box, log)).length, 3, 'another destination has its own offsets');
  for (const source of ['--table /apps/events', `--file ${log}`]) {
    const classes = async (flags) =>
      (await box.data(`maprlite logs search ${flags} ${source}`)).map((event) => event.class).join();
    assert.equal(await classes('socketexception'), 'com.example.Topology');
    assert.equal(await classes('--level warn'), 'com.example.Topology,FileServer');
    assert.equal(await classes("'^start|disk .$' --regex"), 'CLDBServer,FileServer');
    assert.equal(
      await classes('--since 2024-07-25T13:35:03Z --until 2024-07-25T13:35:04Z --service cldb'),
      'com.example.Topology',
    );
    assert.equal(await classes('--limit 1'), 'FileServer');
  }
  assert.match(
    await box.ok(`maprlite logs search reset ${log}`),
    /^2024-07-25 13:35:03 ERROR cldb com.example.Topology: Lost a node\n {4}java.io/,
  );
});

test('Elasticsearch gets each event once, through outages, busy items and refused ones', async (t) => {
  const box = sandbox(t);
  const server = await elasticsearch(t);
  const log = box.file('app.log', ['one', 'busy', 'bad'].map(line).join(''));
  server.login = 'ops:hunter2';
  const command = `maprlite logs collect ${log} --elasticsearch ${server.url.replace('//', '//ops:hunter2@')} --index logs`;
  server.outages.push([503]);
  assert.doesNotMatch((await box.fails(`${command} --retries 0`, /503/)).stderr, /hunter2/);
  let isBusy = true;
  server.judge = (_, { message }) => {
    if (message !== 'busy' || !isBusy) return message === 'bad' ? 400 : undefined;
    isBusy = false;
    return 429;
  };
  assert.match(
    (await box.fails(command, /app.log, byte 59: Elasticsearch refused the event with 400/)).stdout,
    /Collected 2 events .*; 1 refused/,
  );
  assert.match(await box.ok(command), /Collected 0 events/);
  server.judge = () => undefined;
  await box.ok(`${command} --from-start`);
  assert.deepEqual(
    [...server.documents('logs').values()].map(({ message }) => message),
    ['one', 'busy', 'bad'],
  );
});

test("the cluster's own logs are collected through their rotation", async (t) => {
  const box = await auditedShop(t, undefined, at('10:00:00'));
  const news = async () => (await collect(box)).map((event) => `${event.service_name} ${event.level} ${event.class}`);
  await box.run('audit cluster -enabled true', 'create /shop/t');
  assert.deepEqual(await news(), [
    'cldb INFO auditCluster',
    'maprcli INFO audit cluster',
    'fsaudit INFO CREATE',
    'dbaudit INFO DB_TABLECREATE',
  ]);
  await box.attempt('maprcli volume remove -name none');
  await box.run('fs -mkdir /shop/d');
  for (const day of [26, 29]) await box.ok('maprlite tick', at(`2024-07-${day}T00:00:00`));
  assert.deepEqual(await news(), ['cldb WARN volumeRemove', 'maprcli WARN volume remove', 'fsaudit INFO MKDIR']);
  assert.deepEqual(await news(), []);
});

test('every level that grok knows has its rank', async (t) => {
  const box = sandbox(t);
  const log = box.file('app.log', 'debug a\ninformation b\nerr c\nemergency d\n');
  const search = `maprlite logs search --file ${log} --grok '%{LOGLEVEL:level} %{GREEDYDATA:message}'`;
  const found = async (level) => (await box.data(`${search} --level ${level}`)).map(({ message }) => message).join('');
  assert.deepEqual([await found('info'), await found('error'), await found('fatal')], ['bcd', 'cd', 'd']);
});
