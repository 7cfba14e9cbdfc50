import assert from 'node:assert/strict';
import { test } from 'node:test';
import { codec, Tagged } from 'maprlite';
import * as v from 'valibot';
import { z } from 'zod';
import { clusterWith, refuses } from './support.ts';

class Money {
  constructor(cents = 0) {
    this.cents = cents;
  }
}
class Shape {
  label = '';
}
class Circle extends Shape {
  radius = 1;
}

test('object mapping', async (t) => {
  const cluster = await clusterWith(t, ['/apps/t']);
  const raw = cluster.store('/apps/t');

  /** Requires that the value is stored as `stored`, and comes back as `back`. */
  async function maps(mapping, value, stored, back = value) {
    const store = cluster.store('/apps/t', mapping);
    await store.insertOrReplace(value);
    assert.deepEqual(await raw.findById(stored._id), stored);
    assert.deepEqual(await store.findById(stored._id), back);
    return store;
  }

  async function cannotRead(mapping, stored, pattern) {
    await raw.insertOrReplace({ _id: 'bad', ...stored });
    await refuses(cluster.store('/apps/t', mapping).findById('bad'), pattern);
    await raw.delete('bad');
  }

  const schemas = {
    zod: z.object({
      _id: z.string(),
      at: z.date(),
      big: z.bigint(),
      bytes: z.instanceof(Uint8Array),
      items: z.array(z.object({ n: z.number() })),
      role: z.string().default('guest'),
    }),
    valibot: v.object({
      _id: v.string(),
      at: v.date(),
      big: v.bigint(),
      bytes: v.instance(Uint8Array),
      items: v.array(v.object({ n: v.number() })),
      role: v.optional(v.string(), 'guest'),
    }),
  };
  for (const [name, schema] of Object.entries(schemas)) {
    await t.test(`a schema of ${name} is a codec, and its faults name their fields`, async () => {
      const value = { _id: name, at: new Date(3), big: 2n ** 60n, bytes: Buffer.of(1), items: [{ n: 1 }] };
      const store = await maps(schema, value, { ...value, role: 'guest' }, { ...value, role: 'guest' });
      const { _id, ...fields } = value;
      await cannotRead(schema, { ...fields, at: undefined }, /^\/apps\/t: document "bad": field at is missing$/);
      await cannotRead(schema, { ...fields, items: [{ n: 1 }, { n: 'x' }] }, /field items\[1\]\.n: .*number/);
      await refuses(store.insert({ ...value, _id: 'unwritten', big: 1 }), /^field big: .*bigint/);
      assert.equal(await raw.findById('unwritten'), undefined);
    });
  }

  await t.test("a schema's output is what is stored, unless every read would change it", async () => {
    const user = z.object({ email: z.string().toLowerCase(), age: z.number().min(18).default(20) });
    const stored = { email: 'a@b', age: 20 };
    await maps(codec.object(user, { id: 'email' }), { email: 'A@B' }, { _id: 'a@b', ...stored }, stored);
    await maps(user, { _id: 'n', email: 'A@B', password: 'x' }, { _id: 'n', ...stored }, stored);
    const filled = { _id: 'n', ...stored };
    const store = await maps(codec.object({ fields: user.shape }), { _id: 'n', email: 'A@B' }, filled, filled);
    assert.ok(
      await store.checkAndUpdate(
        'n',
        (c) => c.gt('age', 1),
        (m) => m.increment('age'),
      ),
    );
    await refuses(
      store.update('n', (m) => m.set('age', 1)),
      /^field age: Too small/,
    );
    const cents = z.object({ _id: z.string(), price: z.object({ net: z.number().transform((n) => n * 100) }) });
    for (const mapping of [cents, codec.object(cents)])
      await refuses(maps(mapping, { _id: 'n', price: { net: 1 } }), /^field price.net: the schema would change it/);
  });

  await t.test('what would lose its class or its content is refused', async () => {
    const store = cluster.store('/apps/t', Shape);
    const shape = (label) => Object.assign(new Shape(), { _id: 'l', label });
    await refuses(store.insert(shape([new Money()])), /^field label\[0\]: a Money would come back as a plain object/);
    await refuses(
      store.update('l', (m) => m.set('label', new Map())),
      /^field label: a Map would come back/,
    );
    class Secret {
      #text = 'x';
      reveal() {
        return this.#text;
      }
    }
    await refuses(raw.insert({ _id: 'l', a: new Secret() }), /^field a: a Secret has no field to store/);
  });

  await t.test('a failure names its field, and keeps what was thrown', async () => {
    const cause = new RangeError('no');
    const inner = {
      get b() {
        throw cause;
      },
    };
    for (const mapping of [undefined, codec.object({}), codec.object({ fields: { a: codec.object({}) } })])
      await assert.rejects(cluster.store('/apps/t', mapping).insert({ _id: 'g', a: inner }), {
        message: 'field a.b: no',
        cause,
      });
    await refuses(
      raw.update('g', (m) => m.set('a.b', [Number.NaN])),
      /^field a.b\[0\]: NaN/,
    );
  });

  await t.test('operands of a field that has a codec', async () => {
    const kelvin = codec.convert(z.number(), { encode: (n) => n + 273, decode: (n) => n - 273 });
    const mapping = codec.object({ fields: { heat: kelvin, count: codec.as('byte') } });
    const store = await maps(
      mapping,
      { _id: 'k', heat: 1, count: 1 },
      { _id: 'k', heat: 274, count: new Tagged('byte', 1) },
    );
    assert.equal(await store.count((c) => c.between('count', 0.5, 1000).eq('heat', 1)), 1);
    await refuses(
      store.update('k', (m) => m.increment('heat')),
      /^field heat: its codec stores it in another shape/,
    );

    const a = codec.object({ rename: { name: 'n' }, fields: { heat: kelvin, count: codec.as('int') } });
    const b = codec.object({ fields: { heat: codec.as('int'), count: codec.as('int') } });
    const either = cluster.store('/apps/t', codec.union({ a, b }));
    await either.update('k', (m) => m.put('count', 2));
    assert.deepEqual((await raw.findById('k')).count, new Tagged('int', 2));
    for (const path of ['name', 'heat'])
      await refuses(
        either.update('k', (m) => m.put(path, 2)),
        /the variants of the union store it differently/,
      );
  });

  await t.test('an asynchronous schema', async () => {
    const schema = z.object({ _id: z.string().refine(async (id) => id !== 'bad', 'it is bad') });
    await maps(schema, { _id: 'async' }, { _id: 'async' });
    await cannotRead(schema, {}, /field _id: it is bad/);
  });

  await t.test('ignored, renamed and absent fields, and _id from another', async () => {
    const options = { id: 'email', ignore: ['cache'], rename: { name: 'n' }, defaults: { tags: [], at: () => 4 } };
    const store = await maps(
      codec.object(options),
      { email: 'a@b', name: 'Ada', cache: 1 },
      { _id: 'a@b', email: 'a@b', n: 'Ada' },
      { email: 'a@b', name: 'Ada', tags: [], at: 4 },
    );
    (await store.findById('a@b')).tags.push('mine');
    await store.update('a@b', (m) => m.set('name', 'Ida'));
    const found = await store.find({ where: (c) => c.eq('name', 'Ida'), orderBy: ['name'] }).toArray();
    assert.deepEqual(found, [{ email: 'a@b', name: 'Ida', tags: [], at: 4 }]);
    await refuses(
      store.update('a@b', (m) => m.set('email', 'c@d')),
      /field email: _id is taken from it/,
    );
    await refuses(
      store.count((c) => c.exists('cache')),
      /field cache: it is ignored/,
    );
    await refuses(store.insert({ name: 'x' }), /field email: it is missing/);
    await refuses(store.insert({ email: 'x', n: 1 }), /field n: "name" is stored under the same name/);
    await maps(codec.object({ id: ({ a, b }) => `${a}/${b}` }), { a: 1, b: 2 }, { _id: '1/2', a: 1, b: 2 });
    await maps(codec.object({ rename: { id: '_id' } }), { id: 'moved' }, { _id: 'moved' });
    await refuses(() => codec.object({ ignored: [] }), /unknown option "ignored"/);
  });

  await t.test('classes, with accessors', async () => {
    class Account {
      _id = '';
      _owner = '';
      #balance = 0;
      get owner() {
        return this._owner;
      }
      set owner(name) {
        this._owner = name;
      }
      get balance() {
        return this.#balance;
      }
      set balance(amount) {
        if (amount < 0) throw new RangeError('it is negative');
        this.#balance = amount;
      }
      get isEmpty() {
        return this.#balance === 0;
      }
      describe() {
        return `${this.owner} ${this.balance}`;
      }
    }
    const account = Object.assign(new Account(), { _id: 'acc', owner: 'Ada', balance: 5 });
    const store = await maps(Account, account, { _id: 'acc', owner: 'Ada', balance: 5 });
    await raw.update('acc', '{"$set":{"__proto__":{"x":1},"describe":1,"constructor":1,"isEmpty":true}}');
    const found = await store.findById('acc');
    assert.deepEqual(
      [found.describe(), found.isEmpty, found.x, found.constructor],
      ['Ada 5', false, undefined, Account],
    );
    await cannotRead(Account, { balance: -1 }, /field balance: it is negative/);
    await cannotRead(codec.class(Account, { schema: z.object({ owner: z.string() }) }), {}, /field owner is missing/);

    class Code {
      #text;
      constructor(text) {
        this.#text = text;
      }
      get text() {
        return this.#text;
      }
    }
    const codes = codec.class(Code, { id: 'text', fields: { text: v.string() }, create: ({ text }) => new Code(text) });
    assert.equal((await (await maps(codes, new Code('k'), { _id: 'k', text: 'k' })).findById('k')).text, 'k');
  });

  await t.test('lists, maps, recursion and the narrow types', async () => {
    const fields = {
      prices: codec.map(Money),
      stock: codec.record(codec.as('int')),
      rate: codec.as('float'),
      cost: codec.as('decimal'),
      parts: codec.list(codec.lazy(() => part)),
    };
    const part = codec.object({ fields });
    const store = await maps(
      part,
      {
        _id: 'p',
        prices: new Map([['__proto__', new Money(2)]]),
        stock: { a: 1 },
        parts: [{ rate: 0.1, cost: '1.50' }, null],
      },
      {
        _id: 'p',
        prices: JSON.parse('{"__proto__":{"cents":2}}'),
        stock: { a: new Tagged('int', 1) },
        parts: [{ rate: new Tagged('float', 0.1), cost: new Tagged('decimal', '1.50') }, null],
      },
    );
    await store.update('p', (m) =>
      m
        .merge('stock', { b: 2 })
        .set('stock.a', 3)
        .append('parts', [{ cost: '2' }]),
    );
    assert.deepEqual((await raw.findById('p')).stock, { a: new Tagged('int', 3), b: new Tagged('int', 2) });
    assert.equal(await store.count((c) => c.elementAnd('parts', (each) => each.eq('rate', 0.1))), 1);
    await cannotRead(part, { parts: [{ parts: 3 }] }, /field parts\[0\]\.parts: expected a list, found 3/);
    await refuses(store.insert({ _id: 'q', stock: { a: 1.5 } }), /field stock.a: .* not a whole number/);
  });

  await t.test('unions', async () => {
    const variants = {
      shape: Shape,
      circle: Circle,
      box: z.strictObject({ side: z.number() }),
      dot: v.object({ x: v.number() }),
    };
    const drawing = codec.object({ fields: { shapes: codec.list(codec.union(variants)) } });
    const store = await maps(
      drawing,
      { _id: 'u', shapes: [new Circle(), new Shape(), { side: 2 }, { x: 1 }] },
      {
        _id: 'u',
        shapes: [
          { _hint: 'circle', label: '', radius: 1 },
          { _hint: 'shape', label: '' },
          { _hint: 'box', side: 2 },
          { _hint: 'dot', x: 1 },
        ],
      },
    );
    assert.equal(await store.count((c) => c.eq('shapes[]._hint', 'box')), 1);
    await refuses(store.insert({ _id: 'v', shapes: [{}] }), /field shapes\[0\]: an Object fits no variant/);
    await cannotRead(drawing, { shapes: [{}] }, /field shapes\[0\]\._hint: it is missing/);
    await cannotRead(drawing, { shapes: [{ _hint: 'toString' }] }, /"toString" names no variant/);
    await cannotRead(drawing, { shapes: [{ _hint: 'box' }] }, /field shapes\[0\]\.side is missing/);

    const kinds = { a: z.object({ _id: z.string(), kind: z.literal('a') }), b: codec.object({ ignore: ['x'] }) };
    assert.equal(await cluster.store('/apps/t', codec.union(kinds)).count((c) => c.exists('x')), 0);
    await maps(codec.union(kinds, { hint: 'kind', keepHint: true }), { _id: 'w', kind: 'a' }, { _id: 'w', kind: 'a' });
    await maps(codec.union(kinds, { hint: 't', variantOf: () => 'b' }), { _id: 'w' }, { _id: 'w', t: 'b' });
    await refuses(maps(codec.union(kinds), { _id: 'w', kind: 'a' }), /fits the variants "a" and "b"/);
    await refuses(maps(codec.union(kinds, { hint: 'kind' }), { _id: 'w', kind: 'b' }), /the hint would take its place/);
  });

  await t.test('raw JSON and other shapes', async () => {
    const csv = codec.convert(z.string(), { encode: (list) => list.join(), decode: (text) => text.split(',') });
    const fields = { json: codec.rawJson(), sizes: codec.pairs(z.object({ w: z.number() })), tags: csv };
    const mapping = codec.object({ fields });
    const store = await maps(
      mapping,
      { _id: 'r', json: '{"a":[1,{"$numberLong":5}]}', sizes: { w: 1 }, tags: ['x', 'y'] },
      { _id: 'r', json: { a: [1, 5n] }, sizes: [{ id: 'w', value: 1 }], tags: 'x,y' },
    );
    assert.equal(await store.count((c) => c.eq('tags', ['x', 'y'])), 1);
    await refuses(
      store.count((c) => c.eq('sizes.w', 1)),
      /field sizes: its codec stores it in another shape/,
    );
    await refuses(store.insert({ _id: 's', json: '{"a":' }), /^field json: /);
    await cannotRead(mapping, { sizes: [] }, /field sizes.w is missing/);
    await cannotRead(mapping, { tags: 1 }, /field tags: .*string/);
  });

  await t.test('a codec replaced for one type, from outside', async () => {
    const order = codec.object({ fields: { at: Date, lines: codec.list(codec.object({ fields: { price: Money } })) } });
    const millis = codec.convert(z.number(), { encode: (date) => date.getTime(), decode: (n) => new Date(n) });
    const text = codec.convert(z.string(), {
      encode: ({ cents }) => `$${cents}`,
      decode: (s) => new Money(Number(s.slice(1))),
    });
    const value = { _id: 'o', at: new Date(8), lines: [{ price: new Money(3) }] };
    await maps(order, value, { _id: 'o', at: new Date(8), lines: [{ price: { cents: 3 } }] });
    const replaced = codec.override(codec.override(order, Date, millis), Money, text);
    const store = await maps(replaced, value, { _id: 'o', at: 8, lines: [{ price: '$3' }] });
    assert.equal(await store.count((c) => c.eq('lines[].price', new Money(3)).lt('at', new Date(9))), 1);
    const schema = z.object({ _id: z.string(), tips: z.array(z.instanceof(Money)) });
    const anywhere = codec.override(schema, Money, text, (stored) => typeof stored === 'string' && stored[0] === '$');
    await maps(anywhere, { _id: 'o', tips: [new Money(1)] }, { _id: 'o', tips: ['$1'] });
  });
});
