const uuid = (): typeof import('uuid') => require('uuid');

/** Time-ordered within a thread, so that documents read back in the order of the file. */
export function newId(): string {
  return uuid().v7();
}
