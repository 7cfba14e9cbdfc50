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

/** Writes customers of about 293 bytes as JSON Lines, the same on every run. */
export function writeCustomers(file, count) {
  const draw = drawing(2463534242);
  for (let done = 0; done < count; done += AT_A_TIME) {
    const length = Math.min(AT_A_TIME, count - done);
    appendFileSync(file, Array.from({ length }, (_, at) => customerLine(done + at, draw)).join(''));
  }
}
