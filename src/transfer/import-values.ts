import { lazyModule } from '../base/lazy.ts';
import { fitsWhole } from '../ojai/numbers.ts';
import type { Value } from '../ojai/value.ts';

const uuid = lazyModule<typeof import('uuid')>('uuid');

/** A whole number that a DOUBLE would change. */
export function exactNumber(digits: string): Value {
  const value = BigInt(digits);
  return fitsWhole('long', value) ? { type: 'long', value } : { type: 'decimal', value: digits };
}

/** Time-ordered within a thread, so that documents read back in the order of the file. */
export function newId(): string {
  return uuid().v7();
}
