import { randomBytes } from 'node:crypto';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { sandbox } from './sandbox.ts';
import { openSqlite } from './sqlite.ts';

export const MB = 2 ** 20;

/** A sandbox whose volume `shop`, the second of the cluster, is mounted at /shop with a file and an indexed table. */
export async function withShop(t, env = {}) {
  const box = sandbox(t, env);
  await box.ok('maprcli volume create -name shop -path /shop');
  await box.ok('hadoop fs -mkdir /shop/d');
  const put = (path, stdin) => box.ok(['hadoop', 'fs', '-put', '-f', '-', path], { stdin });
  await put('/shop/d/f', 'one');
  await box.table('/shop/t', [
    { _id: 'a', n: 1 },
    { _id: 'b', n: 2 },
  ]);
  await box.ok('maprlite index add -path /shop/t -index byN -indexedfields n');
  const fileOf = (id) => join(box.home, 'clusters/my.cluster.com/volumes', `${id}.db`);
  return {
    ...box,
    put,
    fileOf,
    /** Bytes that no codec shrinks. */
    putRandom: (path, bytes) => put(path, randomBytes(bytes)),
    cat: (path) => box.ok(['hadoop', 'fs', '-cat', path]),
    bytesOf: (id) => statSync(fileOf(id)).size,
    snapshot: (name, more = '') => box.ok(`maprcli volume snapshot create -volume shop -snapshotname ${name} ${more}`),
    snapshots: async (more = '') =>
      (await box.data(`maprcli volume snapshot list ${more}`)).map(({ snapshotname }) => snapshotname),
    /** Changes a volume's file behind the product's back. */
    tamper(id, sql) {
      const db = openSqlite(fileOf(id));
      db.exec(sql);
      db.close();
    },
  };
}
