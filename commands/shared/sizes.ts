// Sizes as the vendor's listings give them: in whole units.

export function inMegabytes(bytes: number): number {
  return Math.floor(bytes / 2 ** 20);
}

export function inGigabytes(bytes: number): number {
  return Math.floor(bytes / 2 ** 30);
}

/** Rounded up, since a quota of 0 would read as no limit. */
export function quotaInMegabytes(bytes: number): number {
  return Math.ceil(bytes / 2 ** 20);
}
