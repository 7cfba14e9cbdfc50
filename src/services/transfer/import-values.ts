import { lazyModule } from '../../base/lazy.ts';

const uuid = lazyModule<typeof import('uuid')>('uuid');

/** Time-ordered within a thread, so that documents read back in the order of the file. */
export function newId(): string {
  return uuid().v7();
}
