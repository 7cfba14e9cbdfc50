import { createRequire } from 'node:module';

/** Computes a value on first use. */
export function once<T>(compute: () => T): () => T {
  let cell: { value: T } | undefined;
  return () => {
    cell ??= { value: compute() };
    return cell.value;
  };
}

/** Loads a package on first use, outside the bundle, so that commands which don't need it start faster. */
export function lazyModule<T>(name: string): () => T {
  return once(() => createRequire(import.meta.url)(name) as T);
}
