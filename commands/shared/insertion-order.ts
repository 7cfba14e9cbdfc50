// The shell's option that decides whether a new table keeps the order of its keys.
import { invalid } from '../../src/base/errors.ts';
import type { Session } from '../../src/core/session.ts';

/** Whether a table that is made now keeps the order of its keys. */
export function insertionOrderOf({ state: { insertionOrder, lacksTableOptions } }: Session): boolean {
  if (!lacksTableOptions) return insertionOrder;
  throw invalid('the last tableoptions failed, so no table is made', 'run tableoptions --insertionorder true or false');
}
