import { quote } from '../../base/text.ts';
import { Stream } from '../../datasets/streams/stream.ts';
import { formatColumn } from '../../datasets/table/columns.ts';
import { Table } from '../../datasets/table/table.ts';
import type { Caller } from '../../storage/access/caller.ts';
import { acesOf } from '../../storage/files/inodes.ts';
import type { Node } from '../../storage/files/node.ts';
import type { Hold } from '../../storage/volumes/holds.ts';
import { SnapshotVolume } from '../../storage/volumes/snapshot-volume.ts';
import type { Volume } from '../../storage/volumes/volume.ts';
import { changedEntries } from './changed-entries.ts';

const MOST_LISTED = 100;

type Right = readonly [name: string, value: string];

/** The ACEs and the policy tags among some settings. `owner` says whose they are. */
function rightsAmong(settings: object, owner = ''): Right[] {
  return Object.entries(settings)
    .filter(([name, value]) => value !== undefined && (name.endsWith('perm') || name === 'tags'))
    .map(([name, value]) => [`${name === 'tags' ? 'securitypolicy' : name}${owner}`, String(value)]);
}

function datasetRights(caller: Caller, node: Node): Right[] {
  if (node.inode.kind === 'stream') return rightsAmong(new Stream(node, caller).current().definition);
  if (node.inode.kind !== 'table') return [];
  const { definition } = new Table(node, caller).current();
  const ofFamilies = definition.families.flatMap((family) => [
    ...rightsAmong(family, ` of family ${family.cfname}`),
    ...(family.columns ?? []).flatMap((column) =>
      rightsAmong(column, ` of column ${family.cfname}:${formatColumn(definition, column)}`),
    ),
  ]);
  return [...rightsAmong(definition.aces), ...ofFamilies];
}

function rightsOf(caller: Caller, node: Node): Map<string, string> {
  const { mode, owner, ownerGroup, tags } = node.inode;
  return new Map([
    ...Object.entries({ mode: mode.toString(8), owner, group: ownerGroup }),
    ...Object.entries(acesOf(node.inode)).map(([right, ace]): Right => [`${right} ACE`, ace]),
    ...rightsAmong({ tags: tags ?? undefined }),
    ...datasetRights(caller, node),
  ]);
}

/** A line for each mode, owner, ACE or policy tag that restoring a snapshot would change. */
export function rightsChangedByRestore(caller: Caller, live: Volume, hold: Hold): string[] {
  const show = (value: string | undefined): string => (value === undefined ? 'none' : quote(value));
  const top = live.record().mountPath || '/';
  const pairs = changedEntries(new SnapshotVolume(live, hold), live, top, live.db, hold.epoch);
  const lines = pairs.flatMap(({ old, now }) => {
    if (!old || !now) return [];
    const [from, to] = [rightsOf(caller, now), rightsOf(caller, old)];
    return [...new Set([...from.keys(), ...to.keys()])]
      .filter((name) => from.get(name) !== to.get(name))
      .map(
        (name) => `${old.path}: the restore changed the ${name} from ${show(from.get(name))} to ${show(to.get(name))}`,
      );
  });
  const more = lines.length - MOST_LISTED;
  return more > 0 ? [...lines.slice(0, MOST_LISTED), `the restore made ${more} more changes to rights`] : lines;
}
