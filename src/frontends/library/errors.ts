// The library's public error class, the wrappers that convert internal errors to it, and checks of arguments.
import { MaprError as Failure, invalid } from '../../base/errors.ts';
import { mistyped } from '../../base/mistyped.ts';
import { didYouMean } from '../../base/suggest.ts';
import { quote } from '../../base/text.ts';
import type { Results } from './api/values.ts';

/** The exported error. The one in src/base stays free to change. */
export class MaprError extends Error {
  static {
    // The bundler renames one of the two classes, and Node prints an error under the name of its class.
    Object.defineProperty(MaprError, 'name', { value: 'MaprError' });
  }

  override readonly name = 'MaprError';

  constructor(
    readonly id: number,
    message: string,
    readonly hint: string | undefined = undefined,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

function exported(error: unknown): unknown {
  if (!(error instanceof Failure)) return error;
  const { hint, cause } = error.details;
  return new MaprError(error.id, error.description, hint, cause === undefined ? undefined : { cause });
}

/** Whatever a getter, a setter or a codec of the user's has thrown. */
export function failureOf(thrown: unknown): Failure {
  if (thrown instanceof Failure) return thrown;
  const { message = String(thrown) } = Object(thrown) as Partial<Error>;
  const hint = thrown instanceof MaprError ? thrown.hint : undefined;
  return invalid(message).with({ hint, cause: thrown });
}

/** Every exported function passes through this, `resolving` or `results`. */
export function returning<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw exported(error);
  }
}

export async function resolving<T>(work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw exported(error);
  }
}

export function results<T>(read: () => AsyncIterable<T>): Results<T> {
  async function* iterate(): AsyncGenerator<T> {
    try {
      yield* read();
    } catch (error) {
      throw exported(error);
    }
  }
  return {
    [Symbol.asyncIterator]: iterate,
    async toArray() {
      const all: T[] = [];
      for await (const item of iterate()) all.push(item);
      return all;
    },
  };
}

/** Checks an argument at run time, since JavaScript callers have no type checker. */
export function textArgument(name: string, value: unknown): string {
  if (typeof value === 'string') return value;
  throw mistyped(name, 'a string', value);
}

export function countArgument(
  name: string,
  value: number | undefined,
  lowest = 0,
  highest?: number,
): number | undefined {
  if (value === undefined || (Number.isSafeInteger(value) && value >= lowest && value <= (highest ?? value)))
    return value;
  throw mistyped(name, `a whole number from ${lowest} ${highest === undefined ? 'up' : `to ${highest}`}`, value);
}

export function closedError(): Failure {
  return invalid('the cluster is closed', 'open it again, or close it only after the last call');
}

/** Refuses a misspelt option, which would otherwise be ignored. */
export function checkOptions<T extends object>(options: T, known: readonly (keyof T & string)[]): T {
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw mistyped('the options', 'an object', options);
  const unknown = Object.keys(options).find((name) => !known.some((each) => each === name));
  if (unknown !== undefined) throw invalid(`unknown option ${quote(unknown)}`, didYouMean(unknown, known));
  return options;
}
