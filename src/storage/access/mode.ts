import { type Identity, isInGroup, isNamed } from './caller.ts';

export interface Ownership {
  readonly mode: number;
  readonly owner: string;
  readonly ownerGroup: string;
}

export const STICKY = 0o1000;
export const MODE_BITS = { read: 4, write: 2, enter: 1 } as const;
export type ModeRight = keyof typeof MODE_BITS;

export function modeAllows({ mode, owner, ownerGroup }: Ownership, identity: Identity, right: ModeRight): boolean {
  const shift = isNamed(identity.user, owner) ? 6 : isInGroup(identity, ownerGroup) ? 3 : 0;
  return ((mode >> shift) & MODE_BITS[right]) !== 0;
}

/** In a sticky directory, only its owner and an entry's may remove that entry. */
export function stickyBitAllows(directory: Ownership, entry: Ownership, { user }: Identity): boolean {
  return (directory.mode & STICKY) === 0 || isNamed(user, directory.owner) || isNamed(user, entry.owner);
}

/** The nine letters of `rwxr-xr-x`. */
export function formatMode(mode: number): string {
  const letters = [...'rwxrwxrwx'].map((letter, at) => (mode & (0o400 >> at) ? letter : '-')).join('');
  return mode & STICKY ? letters.slice(0, -1) + (mode & 1 ? 't' : 'T') : letters;
}
