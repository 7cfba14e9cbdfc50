export type Change = 'added' | 'removed' | 'modified' | 'renamed';

/** One way in which two states of a volume differ. */
export interface Difference {
  readonly change: Change;
  /** The kind of an entry, `document` or `row`. */
  readonly kind: string;
  readonly path: string;
  /** The `_id` of a document, as JSON, or the key of a row. */
  readonly id?: string;
  /** A field of a document, a column of a row, or an attribute of an entry. */
  readonly field?: string;
  readonly before?: string | undefined;
  readonly after?: string | undefined;
}
