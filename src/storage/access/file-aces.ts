// The ACEs of files and directories, and the mode bits that correspond to them.
import { aceSurelyHolds, type TermTest } from './ace.ts';
import { type Identity, isInGroup, isNamed } from './caller.ts';
import { MODE_BITS, type ModeRight, type Ownership } from './mode.ts';

/** Each right on a file or a directory, with its key in `-aces` and the mode bit that grants it too. */
export const FILE_RIGHTS = {
  readfile: { key: 'rf', bit: 'read', of: 'file' },
  writefile: { key: 'wf', bit: 'write', of: 'file' },
  executefile: { key: 'ef', bit: 'enter', of: 'file' },
  readdir: { key: 'rd', bit: 'read', of: 'directory' },
  addchild: { key: 'ac', bit: 'write', of: 'directory' },
  deletechild: { key: 'dc', bit: 'write', of: 'directory' },
  lookupdir: { key: 'ld', bit: 'enter', of: 'directory' },
} as const satisfies Record<string, { key: string; bit: ModeRight; of: string }>;

export type FileRight = keyof typeof FILE_RIGHTS;
export type FileAces = Readonly<Partial<Record<FileRight, string>>>;

export const FILE_RIGHT_NAMES = Object.keys(FILE_RIGHTS) as FileRight[];

/** A directory also carries the ACEs of files, to hand them down. */
export function rightsCarriedBy(kind: string): FileRight[] {
  return FILE_RIGHT_NAMES.filter((right) => kind === 'directory' || FILE_RIGHTS[right].of === kind);
}

export function acesCarriedBy(kind: string, aces: FileAces): FileAces {
  return Object.fromEntries(rightsCarriedBy(kind).flatMap((right) => (right in aces ? [[right, aces[right]]] : [])));
}

/** What is certain of the owner, and of every member of the group. Only the caller's own groups are known. */
function knownFacts({ owner, ownerGroup }: Ownership, caller: Identity): { ofOwner: TermTest; ofGroup: TermTest } {
  const ownerIsCaller = isNamed(caller.user, owner);
  const group = caller.groups().find((each) => isNamed(each, ownerGroup)) ?? { name: ownerGroup, id: undefined };
  return {
    ofOwner(kind, name) {
      if (kind === 'r') return undefined;
      if (ownerIsCaller) return kind === 'u' ? isNamed(caller.user, name) : isInGroup(caller, name);
      return kind === 'u' && (name === owner || !/^\d+$/.test(name)) ? name === owner : undefined;
    },
    ofGroup: (kind, name) => (kind === 'g' && isNamed(group, name)) || undefined,
  };
}

/**
 * The mode that matches the ACEs. A bit is set only if they admit everyone whom it would admit, since either grants
 * access. The bits of types that were never set stay.
 */
export function modeFollowing(aces: FileAces, inode: Ownership & { kind: string }, caller: Identity): number {
  const { ofOwner, ofGroup } = knownFacts(inode, caller);
  const bitsOf = (ace = ''): number =>
    (aceSurelyHolds(ace, ofOwner) ? 0o700 : 0) | (aceSurelyHolds(ace, ofGroup) ? 0o70 : 0) | (ace === 'p' ? 0o7 : 0);
  let { mode } = inode;
  for (const [bit, value] of Object.entries(MODE_BITS)) {
    const rights = FILE_RIGHT_NAMES.filter(
      (each) => FILE_RIGHTS[each].of === inode.kind && FILE_RIGHTS[each].bit === bit,
    );
    if (!rights.some((right) => right in aces)) continue;
    const column = value * 0o111;
    mode = (mode & ~column) | rights.reduce((granted, right) => granted & bitsOf(aces[right]), column);
  }
  return mode;
}
