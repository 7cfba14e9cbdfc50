import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { History } from '../../../src/frontends/shell/terminal/history.ts';
import { sandbox } from '../../support/sandbox.ts';

test("the history file takes no line with a login's password", (t) => {
  const file = join(sandbox(t).folder, 'history');
  const harmless = ['acl edit -type cluster -user ana:fc', 'profile add prod --user ana --password-env PROD'];
  const secret = [
    'serve --port 0 --user ana:hunter2',
    '!MAPRLITE_SERVE_USER=ana:hunter2 maprlite serve',
    'user add ana --password hunter2',
  ];
  const history = new History(file);
  for (const line of [...secret, ...harmless]) history.add(line);
  assert.deepEqual(new History(file).entries, harmless);
});
