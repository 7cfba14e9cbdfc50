// Looks ahead in an asynchronous stream without consuming it.

export interface Peeked<T> {
  readonly start: readonly T[];
  /** Every item, those of `start` too. Reading it to its end, or breaking off, closes the source. */
  readonly all: AsyncGenerator<T>;
  /** Closes the source, where `all` will not be read. */
  close(): Promise<unknown>;
}

/** Reads ahead until the items have a total `length` of at least `wanted`. */
export async function peek<T extends { readonly length: number }>(
  items: Iterable<T> | AsyncIterable<T>,
  wanted: number,
): Promise<Peeked<T>> {
  const rest = (async function* () {
    yield* items;
  })();
  const start: T[] = [];
  let length = 0;
  while (length < wanted) {
    const next = await rest.next();
    if (next.done) break;
    start.push(next.value);
    length += next.value.length;
  }
  async function* all(): AsyncGenerator<T> {
    try {
      yield* start;
      yield* rest;
    } finally {
      await rest.return();
    }
  }
  return { start, all: all(), close: () => rest.return() };
}
