import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Runner } from '../../../src/frontends/cli/runner.ts';
import { complete } from '../../../src/frontends/shell/completion/complete.ts';
import { SAMPLE, sandbox } from '../../support/sandbox.ts';

test('Tab offers what fits at the cursor', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name shop -path /shop');
  await box.ok(`maprlite import ${SAMPLE} /shop/c`);
  await box.ok('maprlite create "/shop/old stock"');
  const runner = new Runner({ env: box.processEnv }, {});
  t.after(() => runner.close());

  /** Each entry is the input, then what each candidate would add to it. */
  const cases = [
    ['fin', 'd ', 'dbyid '],
    ['volume un', 'mount '],
    ['maprcli table cf e', 'dit '],
    ['hadoop fs -mk', 'dir '],
    ['help volume ren', 'ame '],
    ['find /sh', 'op/'],
    ['find --table /shop/c', ' '],
    ["find '/shop/o", "ld stock' "],
    ['find /nosuch/'],
    ['find /shop/c --o', 'rderby ', 'ffset '],
    ['find /shop/c --offset 1 --o', 'rderby '],
    ['find /shop/c --view ', 'json ', 'table '],
    ['volume info -name s', 'hop '],
    ['volume list -columns n,mountd', 'ir'],
    [`import ${SAMPLE.slice(0, -3)}`, 'onl '],
    ['find /shop/c --f name,address.', 'city', 'country'],
    ['find /shop/c --orderby age:d', 'esc'],
    ['find /shop/c --where ', '{"'],
    ['find /shop/c --where \'{ "$not', 'in":', 'exists":', 'like":', 'matches":', 'typeof":'],
    ['find /shop/c --c {"$and":[{"$eq":{"age":1}},\n{"$gt":{"orders[].p', 'rice":'],
    ['find /shop/c --c {"$exists":"jo', 'ined"'],
    ['find /shop/c --c {"$eq":{"name":"a'],
    ['find /shop/c --c {"$eq":{"joined":{"$dateD', 'ay":'],
    ['find /shop/c --c {"$typeof":{"age":"do', 'uble"'],
    ['find /shop/c --c {"$elementAnd":{"orders[]":[{"$eq":{', '"price":', '"qty":', '"sku":'],
    ['find /shop/c --q {"$select":["na', 'me"'],
    ['find /shop/c --q {"$where":{"$betw', 'een":'],
    ['update /shop/c --m {"$inc', 'rement":'],
    ['update /shop/c --m {"$set":{"address.ci', 'ty":'],
    ['insert /shop/c --v {"address":{"co', 'untry":'],
    ['find /shop/c --fields=na', 'me'],
    ['// fin'],
  ];
  for (const [input, ...additions] of cases) {
    const { start, candidates } = complete(runner.session, input);
    const results = candidates.map(({ text, suffix }) => input.slice(0, start) + text + suffix);
    assert.deepEqual(
      results,
      additions.map((added) => input + added),
      input,
    );
  }
  assert.equal(complete(runner.session, 'find --f na', ' --table /shop/c').candidates[0].text, 'name');
  assert.equal(complete(runner.session, 'find /shop/o').candidates[0].text, "'/shop/old stock");
});
