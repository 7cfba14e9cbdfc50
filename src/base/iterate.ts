// Lazy counterparts of the array methods, so that large results can be streamed.

export function* mapEach<T, U>(items: Iterable<T>, convert: (item: T) => U): Generator<U> {
  for (const item of items) yield convert(item);
}

export function* flatMapEach<T, U>(items: Iterable<T>, expand: (item: T) => Iterable<U>): Generator<U> {
  for (const item of items) yield* expand(item);
}

export function* filterEach<T>(items: Iterable<T>, isKept: (item: T) => boolean): Generator<T> {
  for (const item of items) if (isKept(item)) yield item;
}

/** Yields the items from `start` up to `end`, and never reads an item past the end. */
export function* sliceOf<T>(items: Iterable<T>, start: number, end: number): Generator<T> {
  if (end <= start) return;
  let index = 0;
  for (const item of items) {
    if (index++ >= start) yield item;
    if (index >= end) return;
  }
}

export function sumOf(numbers: Iterable<number>): number {
  let sum = 0;
  for (const number of numbers) sum += number;
  return sum;
}

/** Groups items into arrays whose weights add up to about `limit`. */
export function* inBatches<T>(items: Iterable<T>, limit: number, weigh: (item: T) => number = () => 1): Generator<T[]> {
  let batch: T[] = [];
  let weight = 0;
  for (const item of items) {
    batch.push(item);
    weight += weigh(item);
    if (weight < limit) continue;
    yield batch;
    batch = [];
    weight = 0;
  }
  if (batch.length > 0) yield batch;
}

/** Groups consecutive items, starting a new group wherever `goesWith` is false. */
export function runsOf<T>(items: readonly T[], goesWith: (last: T, next: T) => boolean): [T, ...T[]][] {
  const runs: [T, ...T[]][] = [];
  for (const item of items) {
    const run = runs.at(-1);
    if (run && goesWith(run.at(-1) as T, item)) run.push(item);
    else runs.push([item]);
  }
  return runs;
}
