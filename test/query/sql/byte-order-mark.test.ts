import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sqlbox } from '../../support/sql.ts';

test('text that starts with U+FEFF keeps it, at any depth and through Parquet', async (t) => {
  const box = sqlbox(t);
  const texts = ['\ufeffa', '\ufeff\ufeffb', '\ufeff', 'c\ufeff', ''];
  const documents = texts.map((text, at) => ({ _id: `${at}`, text, list: [[text]], map: { inner: [{ text }] } }));
  await box.put({ 'in.json': documents.map((each) => JSON.stringify(each)).join('\n') });
  await box.sql('CREATE TABLE copied AS SELECT * FROM `in.json`');
  const hexOf = (text) => Buffer.from(text).toString('hex');
  for (const source of ['`in.json`', 'copied']) {
    const output = await box.ok(['maprlite', 'sql', '--json', `SELECT * FROM dfs.tmp.${source} ORDER BY _id`]);
    assert.deepEqual(output.trim().split('\n').map(JSON.parse), documents);
  }
  await box.evaluates({ "TO_HEX(CONVERT_TO(INITCAP(CHR(65279) || 'b'), 'UTF8'))": hexOf('\ufeffB').toUpperCase() });
});
