// Digests of what two databases print, which are equal when the data is, however each spells it.
import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { crc32 } from 'node:zlib';
import Papa from 'papaparse';

export function canonical(value) {
  if (value instanceof Date) return String(value.getTime());
  if (value === null || typeof value !== 'object') return JSON.stringify(value);
  if (value.$date) return canonical(new Date(value.$date));
  // mongoimport leaves the days in a CSV file as text.
  if (value.$dateDay) return canonical(value.$dateDay);
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `${key}:${canonical(value[key])}`)}}`;
}

export async function* jsonRecords(lines) {
  for await (const line of lines) yield JSON.parse(line);
}

/** The records of a file of JSON Lines or, given a delimiter, of rows under a header. */
export function recordsIn(file, delimiter) {
  const input = createReadStream(file, 'utf8');
  if (!delimiter) return jsonRecords(createInterface({ input }));
  const format = { delimiter, header: true, dynamicTyping: true, skipEmptyLines: true };
  return input.pipe(Papa.parse(Papa.NODE_STREAM_INPUT, format));
}

export async function digestOf(records, { isOrdered, ignoresIds } = {}) {
  let [count, sum] = [0, 0];
  for await (const record of records) {
    const text = canonical(ignoresIds && record._id ? { ...record, _id: null } : record);
    sum = isOrdered ? crc32(text, sum) : (sum + crc32(text)) >>> 0;
    count++;
  }
  if (count === 0) throw new Error('an empty answer checks nothing');
  return `${count} records with the checksum ${sum}`;
}

export function requireAgreement(name, [ours, theirs], other) {
  if (ours !== theirs) throw new Error(`${name}: maprlite gave ${ours}; ${other} gave ${theirs}`);
}
