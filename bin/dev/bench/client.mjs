// A program that times one kind of work from the inside, without its start and its connecting.
// Usage: client.mjs <interface> <table> <work> <calls> <documents in the table> [MongoDB's address]
// It prints what it used, and then what it has read, as JSON Lines.
import { asTaggedJson, customerOf, idOf, ticketObjects } from './documents.mjs';
import * as interfaces from './interfaces.mjs';

const [name, table, work, callsText, storedText, address] = process.argv.slice(2);
const [calls, stored] = [callsText, storedText].map(Number);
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

function ownUsage() {
  const { user, system } = process.cpuUsage();
  return { cpu: (user + system) / 1e6 };
}

const store = await { ...interfaces }[name](table, address);
const usage = store.usage ?? ownUsage;
const [before, started] = [usage(), performance.now()];
const results = await WORK[work](store);
const [seconds, after] = [(performance.now() - started) / 1000, usage()];
await store.close();

console.log(JSON.stringify({ ...after, seconds, cpu: after.cpu - before.cpu }));
for (const result of results) console.log(asTaggedJson(result));
