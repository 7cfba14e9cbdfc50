import assert from 'node:assert/strict';
import { test } from 'node:test';
import { as, at, auditedShop, LOGS } from '../../support/audit.ts';
import { loopbackServer } from '../../support/elasticsearch.ts';
import { terminal, withoutTmux } from '../../support/terminal.ts';

const metered = (t, env = at('10:00:00')) => auditedShop(t, '-metricsenabled true', env);
const figures = (lines, metric) =>
  lines
    .map((line) => line.split(' '))
    .filter((words) => words[1] === `mapr.volmetrics.${metric}`)
    .map((words) => `${(words[2] - 1721901600) / 60}m ${words[3]}`);

async function withTraffic(t) {
  const box = await metered(t);
  await box.put('/shop/a', 'x'.repeat(2048), at('10:00:01'));
  await box.put('/shop/b', 'x'.repeat(1), at('10:00:09'));
  await box.ok('hadoop fs -head /shop/a', at('10:00:10'));
  await box.put('/shop/c', 'x'.repeat(512), at('10:01:30'));
  return box;
}

test('each ten seconds of a volume have one record, beside the list of names', async (t) => {
  const box = await withTraffic(t);
  await box.put('/tmp/unmetered');
  await box.run('fs -touchz /shop/empty', 'fs -ls /shop');
  const lines = await box.lines(`hadoop fs -cat ${LOGS}/Metrics.log-2024-07-25-001.json`);
  assert.deepEqual(
    lines.map((line) => line.replace(/L":[1-9]\d*\.\d/g, 'L":?')),
    [
      '{"ts":1721901600000,"vid":3,"RDT":0.0,"RDL":0.0,"RDO":0.0,"WRT":2.0009765625,"WRL":?,"WRO":2.0}',
      '{"ts":1721901610000,"vid":3,"RDT":1.0,"RDL":?,"RDO":1.0,"WRT":0.0,"WRL":0.0,"WRO":0.0}',
      '{"ts":1721901690000,"vid":3,"RDT":0.0,"RDL":0.0,"RDO":0.0,"WRT":0.5,"WRL":?,"WRO":1.0}',
    ],
  );
  await box.run('volume rename -name shop -newname store');
  await box.ok('hadoop fs -cat /shop/b', at('2024-07-26T00:00:00'));
  assert.deepEqual(await box.lines(`hadoop fs -cat ${LOGS}/Vollist_metrics.log-2024-07-2?-001`), ['3,shop', '3,store']);
});

test('tables count a request as one operation, with the bytes stored and returned', async (t) => {
  const box = await metered(t);
  await box.table('/shop/t', [
    { _id: 'a', n: 1 },
    { _id: 'b', n: 'é' },
  ]);
  await box.run(`insert /shop/t --id c --value '{"n":3}'`);
  const found = await box.lines('maprlite find /shop/t');
  await box.attempt('maprlite insert /shop/t --id d --value {}', as('bo'));
  const [{ totallogicalsize }] = await box.data('maprcli table info -path /shop/t');
  const [row] = await box.data('maprlite metrics show shop');
  assert.deepEqual(
    [row.writeOps, row.writeBytes, row.readOps, row.readBytes],
    [2, totallogicalsize, 1, Buffer.byteLength(found.join(''))],
  );
});

test('an export gives each ended minute once, and resumes from its offset', async (t) => {
  const box = await withTraffic(t);
  const exported = (time, flags = '') => box.lines(`maprlite metrics export ${flags}`, at(time));
  const first = await exported('10:01:40');
  assert.match(
    first[0],
    /^put mapr\.volmetrics\.read_throughput 1721901600 1 volume_name=shop fqdn=\S+ clustername=my.cluster.com clusterid=\d+$/,
  );
  assert.deepEqual([first.length, figures(first, 'write_ops')], [6, ['0m 2']]);
  assert.deepEqual(await exported('10:01:45'), []);
  await box.put('/shop/d', 'x'.repeat(512), at('10:01:50'));
  assert.deepEqual(figures(await exported('10:01:55', '--all'), 'write_ops'), ['0m 2', '1m 2']);
  await box.ok('maprlite tick', at('2024-07-29T00:00:00'));
  assert.deepEqual(figures(await exported('2024-07-29T00:00:00'), 'write_throughput'), ['1m 1']);
  const { length } = await box.ok(`hadoop fs -cat ${LOGS}/Metrics*`);
  assert.match(
    await box.ok(`hadoop fs -getfattr -n trusted.disptachedOffset ${LOGS}/Metrics*`),
    new RegExp(`"${length}"`),
  );
  await box.fails('maprlite metrics export', /bo/, as('bo'));
});

test('points that OpenTSDB did not take are sent again', async (t) => {
  const box = await withTraffic(t);
  const [answers, taken] = [[[400, '{"error":{"message":"Unknown metric"}}'], [503]], []];
  const url = await loopbackServer(t, (request, body) => {
    assert.equal(`${request.method} ${request.url}`, 'POST /api/put');
    if (answers.length === 0) taken.push(...JSON.parse(body));
    return answers.shift() ?? [204];
  });
  const line = `maprlite metrics export --url ${url}`;
  await box.fails(line, /400 .*Unknown metric/, at('10:02:00'));
  assert.match(await box.ok(line, at('10:02:00')), /^Sent 12 points/);
  assert.match(await box.ok(line, at('10:02:00')), /^Sent 0 points/);
  const writes = taken.filter(({ metric }) => metric === 'mapr.volmetrics.write_ops');
  assert.deepEqual(
    writes.map(({ timestamp, value, tags }) => [timestamp, value, tags.volume_name]),
    [
      [1721901600, 2, 'shop'],
      [1721901660, 1, 'shop'],
    ],
  );
});

test('Prometheus gets the last whole minute, and totals that outlive the files', async (t) => {
  const box = await withTraffic(t);
  const sample = async (name, time) => {
    const text = await box.ok('maprlite metrics export --format prometheus', at(time));
    return new RegExp(
      `^# TYPE mapr_volmetrics_${name} (\\w+)\\nmapr_volmetrics_${name}{clustername="my.cluster.com",volume_name="shop"} (\\S+)$`,
      'm',
    )
      .exec(text)
      .slice(1)
      .join(' ');
  };
  assert.equal(await sample('write_throughput_bytes', '10:01:59'), 'gauge 2049');
  assert.equal(await sample('write_ops', '10:02:00'), 'gauge 1');
  assert.match(await box.ok('maprlite tick', at('2024-09-01T00:00:00')), /deleted Metrics.log[\s\S]*deleted Vollist/);
  assert.equal(await sample('write_bytes_total', '2024-09-01T00:00:00'), 'counter 2561');
  await box.fails('maprlite metrics export --format prometheus --all', /for OpenTSDB/);
});

test('charts fit the terminal, at any range', async (t) => {
  const box = await withTraffic(t);
  for (const since of ['3m', '5h', '30d']) {
    const lines = await box.lines(`maprlite metrics show --since ${since} --chart throughput,ops,latency`, {
      ...at('10:02:00'),
      isTerminal: true,
    });
    assert.ok(
      lines.every(({ length }) => length <= 100),
      lines.join('\n'),
    );
    assert.match(lines.join('\n'), /^shop: 1 read, 1 KB, [\s\S]*^ +1 KB [┼┤].*╭[\s\S]*^shop: 3 writes, 2\.5 KB/m);
  }
  assert.deepEqual(
    (await box.data('maprlite metrics show --since 2024-07-25T10:00:10Z --until 2024-07-25T10:01:30Z')).map(
      ({ readOps, writeOps }) => [readOps, writeOps],
    ),
    [[1, 0]],
  );
  await box.fails('maprlite metrics show shpo', /shop/);
  await box.fails('maprlite metrics show --since 1h --until 2h', /not before/);
});

test('top follows the volumes, sorts them, and gives the terminal back', { skip: withoutTmux }, async (t) => {
  const box = await metered(t);
  await box.run('volume create -name big -path /big -metricsenabled true');
  await box.put('/big/f', 'x'.repeat(3072));
  const screen = await terminal(t, box);
  screen.enter('maprlite top --interval 1');
  await screen.shows(/^big +1 .* 3 KB .*█\nshop +0 /m);
  for (const name of 'ab') await box.put(`/shop/${name}`);
  await screen.shows(/^shop +2 .*\nbig +1 /m);
  screen.press('Left');
  await screen.shows(/^big .*\nshop .*\n.*order: volume/m);
  screen.type('q');
  await screen.endsWith('$ maprlite top --interval 1', '$');
  assert.deepEqual(
    (await box.data('maprlite top --sort writeBytes')).map(({ volume }) => volume),
    ['big', 'shop'],
  );
});
