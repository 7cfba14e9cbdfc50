import { pathError } from '../../base/path-errors.ts';
import { aceRuling } from '../access/ace.ts';
import type { Caller } from '../access/caller.ts';
import { FILE_RIGHTS, type FileRight } from '../access/file-aces.ts';
import { formatMode, modeAllows, stickyBitAllows } from '../access/mode.ts';
import { asOfToday, type Ruling } from '../access/ruling.ts';
import { acesOf, type Inode, tagsOf } from './inodes.ts';
import type { Node } from './node.ts';
import { laterStatesOf } from './snapshot-nodes.ts';

/** The mode bits or the ACE: either is enough. */
function ownRuling(caller: Caller, { path: place, volume, inode }: Node, right: FileRight): Ruling {
  const user = caller.user.name;
  const { bit, of } = FILE_RIGHTS[right];
  const verb = bit === 'enter' && of === 'file' ? 'execute' : bit;
  const allows = modeAllows(inode, caller, bit);
  const bits = `${formatMode(inode.mode)} ${inode.owner} ${inode.ownerGroup}`;
  const reason = `it is ${bits}, so the user ${user} may ${allows ? '' : 'not '}${verb} it`;
  if (allows) return { place, allows, reason };
  const ace = acesOf(inode)[right];
  const byAce = ace === undefined ? undefined : aceRuling(ace, caller, `its ${right} ACE`, place);
  if (byAce?.allows) return byAce;
  if (volume.cluster.isAdministrator(caller)) return { place, allows: true, reason: `${user} is an administrator` };
  return { place, allows, reason: byAce ? `${reason}, and ${byAce.reason}` : reason };
}

/** The rulings of the security policies, then of the entry's own ACE and mode. */
function rulingsOnInode(caller: Caller, node: Node, right: FileRight): Ruling[] {
  const { rulings, dataAcesCount } = node.volume.policyVerdict(caller, tagsOf(node.inode), right, node.path);
  return dataAcesCount ? [...rulings, ownRuling(caller, node, right)] : [...rulings];
}

/** In a snapshot, the right is needed both as it was then and as it is today. */
export function rulingsOn(caller: Caller, node: Node, right: FileRight): Ruling[] {
  const later = laterStatesOf(node).flatMap((state) => [
    ...rulingsOnNewPlace(caller, state),
    ...asOfToday(rulingsOnInode(caller, state, right)),
  ]);
  return [...rulingsOnInode(caller, node, right), ...later];
}

/** What the directories say into which an entry has moved since a snapshot. The node comes from `laterStatesOf`. */
export function rulingsOnNewPlace(caller: Caller, { parent }: Node): Ruling[] {
  if (!parent) return [];
  const own = rulingsOnInode(caller, parent, 'lookupdir').map((ruling) => ({
    ...ruling,
    reason: `it has moved, and on the way to its new place ${ruling.reason}`,
  }));
  return [...rulingsOnNewPlace(caller, parent), ...own];
}

/** To write or execute a file, an ACE on reading its directory must be met too. */
export function fileRulings(caller: Caller, node: Node, right: FileRight): Ruling[] {
  const { parent } = node;
  const needsListing = right !== 'readfile' && parent && acesOf(parent.inode).readdir !== undefined;
  return [...(needsListing ? rulingsOn(caller, parent, 'readdir') : []), ...rulingsOn(caller, node, right)];
}

/** What a sticky directory says about taking an entry out of it. */
export function stickyRulings(caller: Caller, directory: Node, entry: Inode, place: string): Ruling[] {
  if (stickyBitAllows(directory.inode, entry, caller) || directory.volume.cluster.isAdministrator(caller)) return [];
  return [{ place, allows: false, reason: `its directory is sticky, and it belongs to ${entry.owner}` }];
}

export function requireAdministrator(caller: Caller, { path, volume }: Node, deed: string): void {
  if (!volume.cluster.isAdministrator(caller)) throw pathError('EACCES', path, `only an administrator may ${deed}`);
}
