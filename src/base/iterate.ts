export function* mapEach<T, U>(items: Iterable<T>, convert: (item: T) => U): Generator<U> {
  for (const item of items) yield convert(item);
}

export function* sliceOf<T>(items: Iterable<T>, start: number, end: number): Generator<T> {
  let index = 0;
  for (const item of items) {
    if (index >= end) return;
    if (index++ >= start) yield item;
  }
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
