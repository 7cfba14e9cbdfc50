import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { sandbox, until } from '../../support/sandbox.ts';
import { PASSWORD, serving } from '../../support/server.ts';

const skip = spawnSync('prometheus', ['--version']).status !== 0 && !process.env.CI && 'prometheus is not installed';

test('Prometheus scrapes the figures of the server and of its volumes', { skip }, async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name shop -path /shop -metricsenabled true');
  await box.table('/shop/t', [{ _id: 'a' }]);
  const server = await serving(t, box);
  await server.request('GET', '/api/v2/table/%2Fshop%2Ft/document/a');

  const job = {
    job_name: 'maprlite',
    scrape_interval: '1s',
    basic_auth: { username: 'admin', password: PASSWORD },
    static_configs: [{ targets: [new URL(server.admin).host] }],
  };
  box.file('prometheus.yml', JSON.stringify({ scrape_configs: [job] }));
  const flags = ['--config.file=prometheus.yml', '--storage.tsdb.path=series', '--web.listen-address=127.0.0.1:0'];
  const prometheus = spawn('prometheus', flags, { cwd: box.folder, stdio: ['ignore', 'ignore', 'pipe'] });
  let log = '';
  prometheus.stderr.on('data', (piece) => {
    log += piece;
  });
  const ended = new Promise((resolve) => prometheus.on('close', resolve));
  try {
    await until(
      () => /ready to receive/.test(log),
      () => log,
    );
    const [, address] = /msg="Listening on" address=(\S+)/.exec(log);
    const valueOfSeries = async (query) => {
      const response = await fetch(`http://${address}/api/v1/query?${new URLSearchParams({ query })}`);
      return (await response.json()).data.result[0]?.value[1];
    };
    await until(
      async () => (await valueOfSeries('up')) === '1',
      () => log,
      200,
    );
    assert.equal(await valueOfSeries('maprlite_requests_total{protocol="rest",outcome="ok"}'), '1');
    assert.equal(await valueOfSeries('mapr_volmetrics_read_requests_total{volume_name="shop"}'), '1');
  } finally {
    // Before its folder is removed.
    prometheus.kill('SIGKILL');
    await ended;
  }
});
