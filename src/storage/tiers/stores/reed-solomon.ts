import { once } from '../../../base/lazy.ts';

// A systematic Reed-Solomon code over GF(256), with a Cauchy matrix: any `dataCount` shards give back the others.
// The polynomial and the matrix are part of the stored format.

const POLYNOMIAL = 0x11d;

function times(a: number, b: number): number {
  let product = 0;
  for (let power = a, bits = b; bits > 0; bits >>= 1) {
    if (bits & 1) product ^= power;
    power = power & 0x80 ? (power << 1) ^ POLYNOMIAL : power << 1;
  }
  return product;
}

/** The products of each byte with every byte. */
const PRODUCTS = once(() =>
  Array.from({ length: 256 }, (_, a) => once(() => new Uint8Array(256).map((_, b) => times(a, b)))),
);

function productsOf(factor: number): Uint8Array {
  return (PRODUCTS()[factor] as () => Uint8Array)();
}

function inverseOf(value: number): number {
  return productsOf(value).indexOf(1);
}

function viewOf({ buffer, byteOffset, length }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, length);
}

/** Adds `factor` times `source` to `target`, four bytes at a time. */
function addMultiple(target: Uint8Array, source: Uint8Array, factor: number): void {
  if (factor === 0) return;
  const products = productsOf(factor);
  const from = viewOf(source);
  const to = viewOf(target);
  const { length } = source;
  let at = 0;
  for (; at + 4 <= length; at += 4) {
    const word = from.getInt32(at, true);
    const low = (products[word & 0xff] as number) | ((products[(word >> 8) & 0xff] as number) << 8);
    const high = (products[(word >> 16) & 0xff] as number) | ((products[word >>> 24] as number) << 8);
    to.setInt32(at, to.getInt32(at, true) ^ low ^ (high << 16), true);
  }
  for (; at < length; at++) to.setUint8(at, to.getUint8(at) ^ (products[from.getUint8(at)] as number));
}

function weightedSum(shards: readonly Uint8Array[], weights: Uint8Array): Buffer {
  const sum = Buffer.alloc(shards[0]?.length ?? 0);
  for (const [at, shard] of shards.entries()) addMultiple(sum, shard, weights[at] ?? 0);
  return sum;
}

/** How much of each data shard a shard holds. */
function weightsOf(shard: number, dataCount: number): Uint8Array {
  return new Uint8Array(dataCount).map((_, data) =>
    shard < dataCount ? Number(shard === data) : inverseOf(shard ^ data),
  );
}

/** Gauss-Jordan elimination. */
function inverted(matrix: readonly Uint8Array[]): Uint8Array[] {
  const size = matrix.length;
  const rows = matrix.map((row, at) => Uint8Array.of(...row, ...weightsOf(at, size)));
  for (const [column, row] of rows.entries()) {
    if (row[column] === 0) addMultiple(row, rows.find((other, at) => at > column && other[column]) as Uint8Array, 1);
    row.set(weightedSum([row], Uint8Array.of(inverseOf(row[column] as number))));
    for (const other of rows) if (other !== row) addMultiple(other, row, other[column] as number);
  }
  return rows.map((row) => row.subarray(size));
}

/** The data shards all have one length. */
export function parityOf(data: readonly Buffer[], parityCount: number): Buffer[] {
  return Array.from({ length: parityCount }, (_, at) => weightedSum(data, weightsOf(data.length + at, data.length)));
}

/** The data shards, from exactly as many shards of any kind, by their numbers. */
export function dataFrom(shards: ReadonlyMap<number, Buffer>): Buffer[] {
  const solution = inverted([...shards.keys()].map((shard) => weightsOf(shard, shards.size)));
  return solution.map((weights, at) => shards.get(at) ?? weightedSum([...shards.values()], weights));
}
