import { type Identity, isInGroup, isNamed } from './caller.ts';

export interface Ownership {
  readonly mode: number;
  readonly owner: string;
  readonly ownerGroup: string;
}

const BITS = { read: 4, write: 2, enter: 1 } as const;
export type ModeRight = keyof typeof BITS;

export function modeAllows({ mode, owner, ownerGroup }: Ownership, identity: Identity, right: ModeRight): boolean {
  const shift = isNamed(identity.user, owner) ? 6 : isInGroup(identity, ownerGroup) ? 3 : 0;
  return ((mode >> shift) & BITS[right]) !== 0;
}

/** The nine letters of `rwxr-xr-x`. */
export function formatMode(mode: number): string {
  return [...'rwxrwxrwx'].map((letter, at) => (mode & (0o400 >> at) ? letter : '-')).join('');
}
