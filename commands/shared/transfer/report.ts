import { plural } from '../../../src/base/text.ts';
import { type Output, type Row, say } from '../../../src/core/output.ts';
import type { Imported, Written } from '../../../src/core/store/document-store.ts';
import type { Caller } from '../../../src/storage/access/caller.ts';

export function reportLoad(
  verb: string,
  table: string,
  { written, replaced }: Written,
  more: Row = {},
  fate: 'replacing' | 'merging into' = 'replacing',
): Output {
  const replacing = replaced ? `, ${fate} ${replaced} that had the same _id` : '';
  return say(`${verb} ${plural(written, 'document')} into ${table}${replacing}.`, {
    table,
    written,
    ...(replaced !== undefined && { replaced }),
    ...more,
  });
}

/** Whatever an import did not keep exactly as given is said aloud. */
export function warnOfChanges({ warn }: Pick<Caller, 'warn'>, counts: Imported, fateOfLongNumbers: string): void {
  const { superseded, overriddenIds, longNumbers } = counts;
  if (counts.written === 0) warn('the input holds no document');
  if (superseded > 0) warn(`${plural(superseded, 'document')} gave way to a later one with the same _id`);
  if (overriddenIds > 0)
    warn(`in ${plural(overriddenIds, 'document')}, the id field took the place of a different _id`);
  if (longNumbers > 0) warn(`${plural(longNumbers, 'whole number')} too long for a DOUBLE: ${fateOfLongNumbers}`);
}
