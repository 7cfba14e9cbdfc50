// Compiled, and never run, by types.test.ts.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import {
  type Codec,
  type Condition,
  codec,
  condition,
  MaprError,
  mutation,
  open,
  type Query,
  type Store,
  Tagged,
  type Where,
} from 'maprlite';

interface Order {
  _id: string;
  total: number;
  placed: Date;
  status: 'open' | 'paid';
  note?: string;
  'a.b': boolean;
  buyer: { name: string; address?: { zip: string } };
  lines: { sku: string; count: bigint }[];
  tags: string[];
  stock: Map<string, number>;
  parent?: Order;
  place: [number, string];
  errors: { 404: number };
}

class Circle {
  radius = 1;
  area(): number {
    return this.radius;
  }
}
class Box {
  side = 1;
}

await using cluster = await open();
const orders: Store<Order> = cluster.store<Order>('/apps/orders');
const where = condition<Order>();
const change = mutation<Order>();

export const all: Condition<Order> = where
  .eq('status', 'paid')
  .lt('placed', new Date())
  .like('parent.parent.parent.buyer.address.zip', '0%')
  .gt('lines[].count', 2)
  .eq('lines[0].sku', 'x')
  .eq('`a.b`', true)
  .ge('stock.anything', 1)
  .in('tags[]', ['a'])
  .elementAnd('tags', (tag) => tag.gt('$', 'a'))
  .or(
    (c) => c.exists('note'),
    (c) => c.elementAnd('lines', (line) => line.eq('sku', 'x')),
  );
await orders.update(
  'a',
  change.increment('total', 2).append('tags', ['x']).merge('buyer', { name: 'n' }).delete('note'),
);
export const found: Order[] = await orders
  .find({ where: (c) => c.gt('total', 1), orderBy: ['total', ['buyer.name', 'desc']] })
  .toArray();
orders.find({ select: ['total', 'buyer.name'], where: all });
export const query: Query<Order> = {
  where: where.eq('errors.404', 1).eq('place[1]', 'x'),
  orderBy: ['buyer.name', ['lines[0].sku', 'desc']],
};
orders.find(query);

// @ts-expect-error: no such field
export const misspelt: Query<Order> = { orderBy: ['byer.name'] };
// @ts-expect-error: that element of the tuple is a number
change.set('place[0]', 'x');
// @ts-expect-error: no such field
where.eq('totl', 1);
// @ts-expect-error: no such nested field
where.exists('buyer.address.city');
// @ts-expect-error: no such field of an element
where.exists('lines[].price');
// @ts-expect-error: it is no list
where.exists('buyer[0]');
// @ts-expect-error: a Date has no fields
where.exists('placed.getTime');
// @ts-expect-error: the wrong type
where.eq('total', '1');
// @ts-expect-error: not one of the values
where.in('status', ['lost']);
// @ts-expect-error: it is no text
where.like('total', '1%');
// @ts-expect-error: no such field of the element
where.elementAnd('lines', (line) => line.eq('total', 1));
// @ts-expect-error: the usual 1 is no bigint
change.increment('lines[0].count');
// @ts-expect-error: it is no number
change.increment('note');
// @ts-expect-error: the wrong type
change.set('lines[0].count', 1);
// @ts-expect-error: the wrong kind of element
change.append('tags', [1]);
// @ts-expect-error: no such field
orders.find({ orderBy: ['total', ['buyer.nme', 'asc']] });
// @ts-expect-error: no such field
orders.find({ select: ['total', 'nope'] });
// @ts-expect-error: no such field
orders.findById('a', { select: ['nope'] });
// @ts-expect-error: a projection is not a whole order
export const partial: Order[] = await orders.find({ select: ['total'] }).toArray();
// @ts-expect-error: fields are missing
orders.insert({ _id: 'a' });
// @ts-expect-error: a condition on another type
orders.count(condition<Box>().eq('side', 1));

const anything = cluster.store('/apps/any');
declare const path: string;
await anything.insert({ _id: 'a', n: new Tagged('int', 1), list: [{ at: new Date() }] });
await anything.checkAndUpdate(
  'a',
  (c) =>
    c
      .eq(path, 1)
      .like('a.b[0]', 'x')
      .elementAnd('l', (e) => e.eq('x', 1n)),
  (m) => m.increment('n').append('l', [1]).merge('m', { a: 1 }),
);
anything.find({ where: '{}', orderBy: [path], select: [path] });
// @ts-expect-error: a decimal is given as digits
new Tagged('decimal', 1);

const shape: Codec<Circle | Box> = codec.union({
  circle: Circle,
  box: codec.class(Box, { fields: { side: codec.as('int') } }),
});
const shapes = cluster.store('/apps/shapes', shape);
shapes.count((c) => c.gt('radius', 1).eq('_hint', 'circle').eq('_id', 'x'));
// @ts-expect-error: a method is no field
shapes.count((c) => c.exists('area'));
codec.object<Order>({
  id: 'total',
  ignore: ['note'],
  fields: { placed: Date, note: codec.rawJson(), stock: codec.map(codec.as('int')) },
});
// @ts-expect-error: no such field
codec.class(Box, { ignore: ['radius'] });
// @ts-expect-error: the codec is for another type
codec.class(Box, { fields: { side: codec.rawJson() } });
// @ts-expect-error: the default has another type
codec.class(Box, { defaults: { side: 'x' } });

declare const Member: StandardSchemaV1<{ name: string; role?: string }, { name: string; role: string }>;
const members = cluster.store('/apps/members', Member);
members.insert({ name: 'role has a default' });
cluster.store('/apps/members', codec.object(Member, { id: 'name' })).writeAll([{ name: 'n' }]);
cluster.store('/apps/members', codec.union({ member: Member, box: Box })).replace({ name: 'n' });
cluster.store('/apps/members', codec.override(codec.object(Member), Date, Date)).insert({ name: 'n' });
export const role: string | undefined = (await members.findById('a'))?.role;
export const asOutput: Store<{ name: string; role: string }> = members;
// @ts-expect-error: the name has no default
members.insert({ role: 'r' });
declare const Undeclared: StandardSchemaV1<unknown, Box>;
// @ts-expect-error: an unknown input does not let everything through
cluster.store('/apps/boxes', Undeclared).insert({});
// @ts-expect-error: nor does a class
cluster.store('/apps/boxes', Box).insert({});
// @ts-expect-error: nor a codec without a schema
shapes.insert({});

export function firstAfter<T extends { _id: string }>(store: Store<T>, where: Where<T>, id: string): unknown {
  return [store.find({ where, limit: 1 }), cluster.store<{ _id: string }>(store.path).count((c) => c.gt('_id', id))];
}
export const storeOf = <T extends object>(schema: StandardSchemaV1<T>): Store<T> => cluster.store('/apps/t', schema);

export const [volume] = await cluster.admin.volume.list();
await cluster.admin.volume.create({ name: 'v', path: '/v', readonly: true, replication: 2 });
// @ts-expect-error: the name is required
cluster.admin.volume.create({ path: '/v' });
// @ts-expect-error: no such parameter
cluster.admin.volume.create({ name: 'v', colour: 'red' });
// @ts-expect-error: no such type of table
cluster.admin.table.create({ path: '/t', tabletype: 'csv' });
// @ts-expect-error: no such command
cluster.admin.volume.explode();

export const idOf = (error: unknown): number => (error instanceof MaprError ? error.id : 0);
