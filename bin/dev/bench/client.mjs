// A program that times one kind of work from the inside, without its start and its connecting.
// Usage: client.mjs <interface> <address> <table> <work> <calls> <documents in the table>
// It prints its times, and then what it has read, as JSON Lines.
import { customerOf, idOf, ticketObjects } from './documents.mjs';

/** Each interface gives the same calls on a table. */
const INTERFACES = {
  async library(folder, table) {
    const { open } = await import('../../../dist/index.mjs');
    const cluster = await open({ folder });
    const store = cluster.store(`/${table}`);
    return {
      insert: (document) => store.insert(document),
      insertAll: (documents) => store.writeAll(documents),
      read: (id) => store.findById(id),
      increment: (id) => store.update(id, (m) => m.increment('hours', 1)),
      ofCustomer: (id) => store.find({ where: (c) => c.eq('customer.id', id) }).toArray(),
      all: () => store.find(),
      close: () => cluster.close(),
    };
  },
  async mongodb(address, table) {
    const { MongoClient } = await import('mongodb');
    const client = await MongoClient.connect(address);
    const collection = client.db().collection(table);
    return {
      insert: (document) => collection.insertOne(document),
      insertAll: (documents) => collection.insertMany(documents),
      read: (_id) => collection.findOne({ _id }),
      increment: (_id) => collection.updateOne({ _id }, { $inc: { hours: 1 } }),
      ofCustomer: (id) => collection.find({ 'customer.id': id }).toArray(),
      all: () => collection.find(),
      close: () => client.close(),
    };
  },
};

const [name, address, table, work, ...numbers] = process.argv.slice(2);
const [calls, stored] = numbers.map(Number);
const tickets = work.startsWith('insert') ? ticketObjects(calls) : [];
const scattered = (call) => (call * 7919) % stored;

/** Each call waits for the one before it. */
async function repeat(act) {
  const results = [];
  for (let call = 0; call < calls; call++) results.push(await act(call));
  return results;
}

const WORK = {
  insert: (store) => repeat((call) => store.insert(tickets[call])).then(() => []),
  insertAll: (store) => store.insertAll(tickets).then(() => []),
  read: (store) => repeat((call) => store.read(idOf(scattered(call)))),
  increment: (store) => repeat((call) => store.increment(idOf(scattered(call)))).then(() => []),
  query: async (store) => (await repeat((call) => store.ofCustomer(customerOf(scattered(call))))).flat(),
  async readAll(store) {
    const totals = { documents: 0, events: 0, letters: 0 };
    for await (const { events, body } of store.all()) {
      totals.documents++;
      totals.events += events.length;
      totals.letters += body.length;
    }
    return [totals];
  },
};

const store = await INTERFACES[name](address, table);
const [started, cpuBefore] = [performance.now(), process.cpuUsage()];
const results = await WORK[work](store);
const [seconds, { user, system }] = [(performance.now() - started) / 1000, process.cpuUsage(cpuBefore)];
await store.close();

function withDateTags(key, value) {
  return this[key] instanceof Date ? { $date: value } : value;
}
console.log(JSON.stringify({ seconds, cpu: (user + system) / 1e6 }));
for (const result of results) console.log(JSON.stringify(result, withDateTags));
