import type { Identity } from '../access/caller.ts';
import { acesCarriedBy, modeFollowing } from '../access/file-aces.ts';
import { acesOf, type Inode, type NewInode, storedAces } from './inodes.ts';

/** Adds what a new entry takes from its directory, unless the entry brings its own. */
export function withInherited(parent: Inode, own: NewInode, caller: Identity): NewInode {
  const { compression, chunkSize, encrypted, audited } = parent;
  const entry = { compression, chunkSize, encrypted, audited, ...own };
  if (!parent.inherits || own.kind === 'symlink' || own.kind === 'volume-link') return entry;
  const tagged = { tags: parent.tags, ...entry };
  if (parent.aces === null || own.aces !== undefined) return tagged;
  const aces = acesCarriedBy(own.kind, acesOf(parent));
  return { ...tagged, aces: storedAces(aces), mode: modeFollowing(aces, own, caller) };
}
