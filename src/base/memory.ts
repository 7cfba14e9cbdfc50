const v8 = (): typeof import('node:v8') => require('node:v8');
const vm = (): typeof import('node:vm') => require('node:vm');

const LARGE_TEXT = 4 << 20;

let collect: (() => void) | undefined;

/**
 * Collects garbage between the steps of work on a large text. Each step leaves copies behind, and V8 would let them
 * pile up to a gigabyte, on top of the copies that SQLite makes.
 */
export function releaseMemoryIfLarge(textLength: number): void {
  if (textLength < LARGE_TEXT) return;
  if (!collect) {
    // Node has no call for this. The flag is turned off again, since stored code is only valid for the usual flags.
    v8().setFlagsFromString('--expose-gc');
    collect = vm().runInNewContext('globalThis.gc') as (() => void) | undefined;
    v8().setFlagsFromString('--no-expose-gc');
  }
  // V8 keeps the last text that any pattern has matched, so an empty one takes its place.
  /^/.test('');
  collect?.();
}
