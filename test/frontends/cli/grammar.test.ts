import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.ts';

test('the first mistake in a line is the one that is reported', async (t) => {
  const { fails, ok } = sandbox(t);
  await fails('maprcli volume create -name -path /a -path /b', /-name needs a value/);
  await fails('maprcli volume create -name a -NAME', /-name is given twice/);
  await fails('maprcli volume create -bogus -help', /unknown flag "-bogus"/);
  await fails('maprcli volume list -long=1 -bogus', /-long takes no value/);
  await fails('maprcli volume -- list', /unknown command "volume --"/);
  assert.match(await ok('maprcli volume create stray -help -bogus'), /^Command: maprcli volume create/);
});

test('-- ends a list of values, as it ends the flags anywhere else', async (t) => {
  const { ok, fails } = sandbox(t);
  await ok('maprcli volume create -name a -user admin:fc --');
  await fails('maprcli volume create -name b -user admin:fc -- -json', /unexpected word "-json"/);
});
