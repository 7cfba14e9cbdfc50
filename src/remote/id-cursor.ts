import type { MaprError } from '../base/errors.ts';
import { keyBytes } from '../ojai/document.ts';
import type { Value } from '../ojai/value.ts';
import { allOfTexts, idIs, isShort, type RemoteQuery } from './remote-query.ts';

const MOST_STALLS = 2;
const ANY_TEXT_ID = idIs('$ge', '');
const ANY_BINARY_ID = idIs('$ge', { type: 'binary', value: Buffer.alloc(0) });

/**
 * The place in a result that is read by `_id`. A page starts after the last id of the one before. Past an id that is
 * too long for a URL it starts at an offset, one document early: if that one is not known, deletes have moved the rest
 * forward, and the pages start again from the last short id.
 *
 * A comparison holds within one type, and an `$or` of two would make each page a scan from the table's start. So text
 * and binary ids are asked for in turn.
 */
export class IdCursor {
  isAtEnd = false;
  private rest: RemoteQuery;
  private lastKey: Buffer | undefined;
  private overlaps = false;
  private previousEnd: Buffer | undefined;
  private stalls = 0;
  /** Whether the present condition leaves out the type of id that comes second. */
  private lacksSecondType = false;

  constructor(
    private readonly query: RemoteQuery,
    private readonly descending: boolean,
    private readonly failure: (fault: string) => MaprError,
  ) {
    this.rest = { ...query, orderBy: [{ path: ['_id'], descending }] };
    const start = descending ? query.toId : query.fromId;
    // An offset counts across both types.
    if (start === undefined || query.offset) return;
    this.rest = { ...this.rest, [descending ? 'toId' : 'fromId']: undefined };
    this.startAt(descending ? '$lt' : '$ge', start);
  }

  next(wanted: number): RemoteQuery {
    return { ...this.rest, limit: this.overlaps ? Math.max(wanted, 2) : wanted };
  }

  /** Moves past a page, and returns how many of its first documents are not to be taken. */
  pass(ids: readonly (Value | undefined)[]): number {
    const keys = this.keysOf(ids);
    const firstNew = keys.findIndex((key) => this.follows(key, this.lastKey));
    const known = firstNew < 0 ? keys.length : firstNew;
    if (this.overlaps && known === 0) {
      this.moveTo({ offset: 0 });
      return keys.length;
    }
    const [end, lastId] = [keys.at(-1), ids.at(-1)];
    if (end === undefined || lastId === undefined) {
      this.isAtEnd = !this.lacksSecondType;
      this.lacksSecondType = false;
      this.moveTo({ offset: 0, where: allOfTexts(this.descending ? ANY_TEXT_ID : ANY_BINARY_ID, this.query.where) });
      return 0;
    }
    this.stalls = this.previousEnd?.equals(end) ? this.stalls + 1 : 0;
    if (this.stalls > MOST_STALLS) throw this.failure('it sends the same page again');
    this.previousEnd = end;
    if (firstNew >= 0) this.lastKey = end;
    if (firstNew < 0 || !isShort(lastId)) {
      const overlaps = keys.length > 1;
      this.moveTo({ offset: (this.rest.offset ?? 0) + keys.length - Number(overlaps) }, overlaps);
    } else this.startAt(this.descending ? '$lt' : '$gt', lastId);
    return known;
  }

  private startAt(operator: '$ge' | '$gt' | '$lt', id: Value): void {
    this.lacksSecondType = (typeof id === 'string') !== this.descending;
    this.moveTo({ offset: 0, where: allOfTexts(idIs(operator, id), this.query.where) });
  }

  private moveTo(place: RemoteQuery, overlaps = false): void {
    this.rest = { ...this.rest, ...place };
    this.overlaps = overlaps;
  }

  private follows(key: Buffer, earlier: Buffer | undefined): boolean {
    return !earlier || key.compare(earlier) === (this.descending ? -1 : 1);
  }

  /** In any other order, the next page would leave documents out unnoticed. */
  private keysOf(ids: readonly (Value | undefined)[]): Buffer[] {
    const keys: Buffer[] = [];
    for (const id of ids) {
      const key = keyBytes(id ?? null);
      if (!key) throw this.failure('a document comes without one');
      if (!this.follows(key, keys.at(-1))) throw this.failure('the documents come in another order');
      keys.push(key);
    }
    return keys;
  }
}
