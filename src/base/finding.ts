/** Something that a check of the store has found. */
export interface Finding {
  readonly problem: string;
  /** The inode that it is about, if any. */
  readonly ino?: number;
  /** Worth knowing, but nothing is lost or wrong. */
  readonly isHarmless?: boolean;
}
