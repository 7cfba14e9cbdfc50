import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { seeded } from '../../support/arbitraries.ts';
import { sandbox } from '../../support/sandbox.ts';

// A state is { files: { name: text }, tables: { name: { indexed, rows: { id: n } } } }.

const empty = () => ({ files: {}, tables: {} });
const FILES = ['f', 'g', 'h'];
const TABLES = ['t', 'u'];
const IDS = ['a', 'b', 'c', 'd'];
const SNAPSHOTS = ['s1', 's2', 's3'];
const pick = (list, n) => list[n % list.length];

/** Each acts on the product and on the model, or on neither if it does not apply. `a`, `b` and `n` are random. */
const WRITES = {
  async put({ box, top, files, a, n }) {
    files[pick(FILES, a)] = `v${n}`;
    await box.ok(`hadoop fs -put -f - ${top}/${pick(FILES, a)}`, { stdin: `v${n}` });
  },
  async append({ box, top, files, a, n }) {
    files[pick(FILES, a)] = `${files[pick(FILES, a)] ?? ''}+${n}`;
    await box.ok(`hadoop fs -appendToFile - ${top}/${pick(FILES, a)}`, { stdin: `+${n}` });
  },
  async move({ box, top, files, a, b }) {
    const [from, to] = [pick(FILES, a), pick(FILES, b)];
    if (!(from in files) || to in files) return;
    files[to] = files[from];
    delete files[from];
    await box.ok(`hadoop fs -mv ${top}/${from} ${top}/${to}`);
  },
  async remove({ box, top, files, a }) {
    delete files[pick(FILES, a)];
    await box.ok(`hadoop fs -rm -f ${top}/${pick(FILES, a)}`);
  },
  async load({ box, top, tables, a, b, n }) {
    const rows = Object.fromEntries(IDS.slice(b % IDS.length).map((id, at) => [id, n + at]));
    tables[pick(TABLES, a)] ??= { indexed: false, rows: {} };
    Object.assign(tables[pick(TABLES, a)].rows, rows);
    await box.table(`${top}/${pick(TABLES, a)}`, documentsOf({ rows }));
  },
  update: onTable((path, { rows }, { b, n }) => {
    rows[pick(IDS, b)] = n;
    return `maprlite update ${path} --id ${pick(IDS, b)} --m {"$set":{"n":${n}}}`;
  }),
  deleteWhere: onTable((path, { rows }, { n }) => {
    for (const id of IDS) if (rows[id] < n) delete rows[id];
    return `maprlite delete ${path} --c {"$lt":{"n":${n}}}`;
  }),
  toggleIndex: onTable((path, table, { b }) => {
    table.indexed = !table.indexed;
    const verb = table.indexed ? `add -indexedfields n:${pick([1, -1], b)}` : 'remove';
    return `maprlite index ${verb} -path ${path} -index byN`;
  }),
  drop: onTable((path, _, { tables, a }) => {
    delete tables[pick(TABLES, a)];
    return `maprcli table delete -path ${path}`;
  }),
};

function onTable(change) {
  return async (step) => {
    const name = pick(TABLES, step.a);
    if (step.tables[name]) await step.box.ok(change(`${step.top}/${name}`, step.tables[name], step));
  };
}

function documentsOf({ rows }) {
  return Object.keys(rows)
    .sort()
    .map((_id) => ({ _id, n: rows[_id] }));
}

function mirrorRun(to, from) {
  return async ({ box, model, n }) => {
    const [mirror, source] = [model[to], model[from]];
    mirror.state = structuredClone(source.state);
    await box.ok(`maprcli volume mirror start -name ${mirror.name} -full ${n % 5 === 0}`);
  };
}

const ADMIN = {
  async snapshot({ box, model, a, b }) {
    const [volume, name] = [pick([model.source, model.source, model.mirror], b), pick(SNAPSHOTS, a)];
    const verb = volume.snapshots[name] ? 'remove' : 'create';
    volume.snapshots[name] = verb === 'create' ? structuredClone(volume.state) : undefined;
    await box.ok(`maprcli volume snapshot ${verb} -volume ${volume.name} -snapshotname ${name}`);
  },
  async restore({ box, model: { source }, a }) {
    const name = pick(
      SNAPSHOTS.filter((each) => source.snapshots[each]),
      a,
    );
    if (!name) return;
    source.state = structuredClone(source.snapshots[name]);
    await box.ok(`maprcli volume snapshot restore -volume ${source.name} -snapshotname ${name}`);
  },
  mirror: mirrorRun('mirror', 'source'),
  chain: mirrorRun('chained', 'first'),
  async reverse({ box, model }) {
    [model.source, model.mirror] = [model.mirror, model.source];
    await box.ok(`maprcli volume modify -name ${model.source.name} -type rw`);
    await box.ok(`maprcli volume modify -name ${model.mirror.name} -type mirror -source ${model.source.name}`);
  },
  async dump({ box, model }) {
    const [dump, state] = ['dump', 'state'].map((name) => join(box.folder, name));
    await box.ok(
      `maprcli volume dump create -name two -dumpfile ${dump} -e ${state} ${model.hasDumped ? `-s ${state}` : ''}`,
    );
    await box.ok(`maprcli volume dump restore -name restored -dumpfile ${dump}`);
    model.hasDumped = true;
    model.restored.state = structuredClone(model.first.state);
  },
};

async function stateAt(box, top) {
  const state = empty();
  for (const line of await box.lines(`hadoop fs -ls -R ${top}`)) {
    const path = line.split(' ').at(-1);
    const name = path.slice(top.length + 1);
    if (line.startsWith('-')) state.files[name] = await box.ok(`hadoop fs -cat ${path}`);
    else {
      const indexed = (await box.data(`maprlite index list -path ${path}`)).length > 0;
      const found = await box.lines(`maprlite find ${path} --c {"$ge":{"n":0}} ${indexed ? '--index byN' : ''}`);
      const rows = Object.fromEntries(found.map((json) => Object.values(JSON.parse(json))));
      state.tables[name] = { indexed, rows };
    }
  }
  return state;
}

async function newModel(box) {
  rmSync(box.home, { recursive: true, force: true });
  const volume = async (name, source) => {
    await box.ok(
      `maprcli volume create -name ${name} -path /${name} ${source ? `-type mirror -source ${source}` : ''}`,
    );
    return { name, state: empty(), snapshots: {} };
  };
  const [source, mirror] = [await volume('one'), await volume('two', 'one')];
  return {
    source,
    mirror,
    first: mirror,
    chained: await volume('chained', 'two'),
    restored: await volume('restored', 'two'),
  };
}

const kind = fc.oneof(
  { arbitrary: fc.constantFrom(...Object.keys(WRITES), 'load', 'update'), weight: 3 },
  { arbitrary: fc.constantFrom(...Object.keys(ADMIN), 'snapshot', 'snapshot', 'mirror', 'mirror'), weight: 2 },
);
const steps = fc.array(fc.record({ kind, a: fc.nat(11), b: fc.nat(11), n: fc.nat(99) }), {
  minLength: 30,
  maxLength: 60,
});

test('after any writes, snapshots, restores, mirror runs and dumps, every view matches a plain model', async (t) => {
  const box = sandbox(t);
  await fc.assert(
    fc.asyncProperty(steps, async (chosen) => {
      const model = await newModel(box);
      for (const step of chosen) {
        const { name, state } = model.source;
        await (WRITES[step.kind] ?? ADMIN[step.kind])({ ...step, ...state, box, model, top: `/${name}` });
      }
      for (const { name, state, snapshots } of [model.source, model.mirror, model.chained, model.restored]) {
        assert.deepEqual(await stateAt(box, `/${name}`), state, name);
        for (const [snapshot, then] of Object.entries(snapshots).filter(([, each]) => each)) {
          assert.deepEqual(await stateAt(box, `/${name}/.snapshot/${snapshot}`), then, `${name} ${snapshot}`);
        }
      }
      await box.ok('maprlite fsck --snapshots');
    }),
    seeded(10),
  );
});
