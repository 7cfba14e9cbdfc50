import { appendFileSync } from 'node:fs';

const AT_A_TIME = 10_000;

/** Multiplying by an odd number scatters the ids and keeps them distinct. */
export function idOf(number) {
  return `u${String(Math.imul(number, 0x85ebca6b) >>> 0).padStart(10, '0')}`;
}

function drawing(seed) {
  let state = seed;
  return (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  };
}

function customerLine(number, draw) {
  const address = { city: `city${draw(1000)}`, zip: 10_000 + draw(90_000), street: `${draw(1000)} Mill Street` };
  const orders = [0, 1].map(() => ({ sku: `s${draw(10_000)}`, qty: 1 + draw(9) }));
  const basics = { name: `User ${number}`, age: 18 + draw(60), score: draw(1_000_000) / 100, active: draw(2) === 1 };
  const note = 'prefers delivery on weekdays, to the door at the back.';
  return `${JSON.stringify({ _id: idOf(number), ...basics, address, tags: [`t${draw(50)}`, `t${draw(50)}`], orders, note })}\n`;
}

/** Writes the lines that `lineOf(number, draw)` gives, the same on every run. */
function writeLines(file, count, lineOf) {
  const draw = drawing(2463534242);
  for (let done = 0; done < count; done += AT_A_TIME) {
    const length = Math.min(AT_A_TIME, count - done);
    appendFileSync(file, Array.from({ length }, (_, at) => lineOf(done + at, draw)).join(''));
  }
}

/** Writes customers of about 293 bytes as JSON Lines. */
export const writeCustomers = (file, count) => writeLines(file, count, customerLine);

const listOf = (text) => text.split(' ');
const WORDS = listOf(
  'the a my after before since invoice printer login screen order refund delivery account password update fails works ' +
    'slowly again never twice today café déjà größe señal naïve København please check cable battery report export missing',
);
const NAMES = listOf('Ada Björn Chloé Dmitri Émile Fatima Grace Håkon Inés José Kenji Łucja Müller Noor Olu Zoë');
const CITIES = listOf('Oslo Lima Pune Kyiv Accra Quito Perth Zürich Malmö Kraków Bogotá Osaka Lyon Porto Graz Cork');
const STATUSES = listOf('open pending solved closed');
const ACTIONS = listOf('reply note assign escalate merge close');
const FIRST_TIME = Date.UTC(2022, 0, 1);

const pick = (list, draw) => list[draw(list.length)];
const sentence = (length, draw) => Array.from({ length }, () => pick(WORDS, draw)).join(' ');
const timeOf = (draw) => new Date(FIRST_TIME + draw(100_000_000) * 1000 + draw(1000));
const asLine = (document) => `${JSON.stringify(document)}\n`;

/** Five tickets share each customer, whatever their count. */
export const customerOf = (number) => `c${Math.floor(number / 5)}`;

/** A ticket of about 500 bytes. Each of the ten queues has a tenth of them. */
function ticket(number, draw) {
  return {
    _id: idOf(number),
    subject: sentence(5, draw),
    status: pick(STATUSES, draw),
    queue: number % 10,
    hours: draw(100_000) / 100,
    opened: { $date: timeOf(draw) },
    customer: { id: customerOf(number), name: `${pick(NAMES, draw)} ${pick(NAMES, draw)}`, city: pick(CITIES, draw) },
    tags: [`t${draw(200)}`, `t${draw(200)}`],
    events: Array.from({ length: 1 + draw(4) }, () => ({
      action: pick(ACTIONS, draw),
      agent: `agent${draw(500)}`,
      minutes: draw(120),
    })),
    body: `${sentence(8, draw)}\n"${sentence(3, draw)}" in C:\\logs\\${draw(1000)}.txt\t${sentence(4, draw)}`,
  };
}

/** `change` may alter a ticket, or give nothing to leave it out. */
export function writeTickets(file, count, change = (same) => same) {
  writeLines(file, count, (number, draw) => {
    const changed = change(ticket(number, draw));
    return changed ? asLine(changed) : '';
  });
}

/** Tickets as a program holds them, with a `Date`. */
export function ticketObjects(count) {
  const draw = drawing(88675123);
  return Array.from({ length: count }, (_, number) => ticket(number, draw)).map((each) => ({
    ...each,
    opened: each.opened.$date,
  }));
}

function withDateTags(key, value) {
  return this[key] instanceof Date ? { $date: value } : value;
}

export const asTaggedJson = (value) => JSON.stringify(value, withDateTags);

/** Writes articles of about 5 KB as JSON Lines. */
export function writeArticles(file, count) {
  writeLines(file, count, (number, draw) =>
    asLine({
      _id: idOf(number),
      title: sentence(6, draw),
      published: { $date: timeOf(draw) },
      sections: Array.from({ length: 10 }, () => ({ heading: sentence(3, draw), text: `${sentence(63, draw)}.\n` })),
      stats: { views: draw(100_000), topic: `topic${draw(100)}` },
    }),
  );
}

/** Writes sales as CSV, under a header. */
export function writeSales(file, count) {
  appendFileSync(file, '_id,day,city,buyer,units,price,note\n');
  writeLines(file, count, (number, draw) => {
    const buyer = `"${pick(NAMES, draw)}, ${pick(NAMES, draw)}"`;
    const day = timeOf(draw).toISOString().slice(0, 10);
    const price = (draw(100_000) / 100).toFixed(2);
    return `${[idOf(number), day, pick(CITIES, draw), buyer, 1 + draw(500), price, sentence(4, draw)]}\n`;
  });
}
