import assert from 'node:assert/strict';
import { statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { at, auditedShop } from '../../support/audit.ts';

test('a compressed command log is private, and one that is cut short is named', async (t) => {
  const box = await auditedShop(t, undefined, at('12:00:00'));
  const [{ volumeid: id }] = await box.data('maprcli volume info -name shop');
  await box.put('/shop/f');
  await box.run('audit cluster -enabled true', 'volume remove -name shop');
  for (const day of [26, 29]) await box.ok('maprlite tick', at(`2024-07-${day}T12:00:00`));
  const path = join(box.home, 'clusters/my.cluster.com/logs/cldbaudit.log.json.2024-07-25.gz');
  assert.equal(statSync(path).mode & 0o777, 0o600);
  truncateSync(path, 30);
  await box.fails(`expandaudit -d -volumeid ${id} -o /tmp`, /2024-07-25\.gz: the log cannot be unpacked/);
});
