import { formatSecond } from '../../base/dates.ts';
import { crypto } from '../../base/lazy.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import type { Caller } from '../../storage/access/caller.ts';
import { readChunks } from '../../storage/files/chunks.ts';
import { readXattrs } from '../../storage/files/inodes.ts';
import type { Node } from '../../storage/files/node.ts';
import { changedSinceSql } from '../../storage/sqlite/history.ts';
import { storedTable } from '../../storage/sqlite/stored-tables.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import { SnapshotVolume } from '../../storage/volumes/snapshot-volume.ts';
import { changedEntries, type EntryPair, pathOf } from './changed-entries.ts';
import type { Difference } from './difference.ts';
import { Snapshots } from './snapshots.ts';
import { streamFacts } from './stream-diff.ts';
import { contentDifferences, tableFacts } from './table-diff.ts';

type Facts = Readonly<Record<string, string | undefined>>;

/** A directory's time follows its entries, which are listed anyway. */
function factsOf(caller: Caller, node: Node): Facts {
  const { kind, mode, owner, ownerGroup, size, modified, compression, chunkSize, aces, tags, target, replication } =
    node.inode;
  return {
    ...(kind === 'file' && { size: String(size), modified: formatSecond(modified) }),
    mode: mode.toString(8),
    owner,
    group: ownerGroup,
    compression,
    chunksize: String(chunkSize),
    replication: replication?.toString(),
    aces: aces ?? undefined,
    securitypolicy: tags ?? undefined,
    target: target ?? undefined,
    ...(kind === 'table' && tableFacts(caller, node)),
    ...(kind === 'stream' && streamFacts(caller, node)),
  };
}

function digestOf({ volume, inode, path }: Node): string {
  const hash = crypto().createHash('sha256');
  for (const chunk of readChunks(volume, inode.ino, 0, inode.size, path)) hash.update(chunk);
  return hash.digest('hex');
}

function xattrsOf({ volume, inode }: Node): Facts {
  return Object.fromEntries(readXattrs(volume.db, inode.ino).map(({ name, value }) => [name, value.toString('hex')]));
}

function differingKeys(old: Facts, now: Facts): string[] {
  return Object.keys({ ...old, ...now }).filter((key) => old[key] !== now[key]);
}

/** Content and extended attributes are named and not shown, since showing them would need the right to read each. */
function* attributeChanges(
  caller: Caller,
  old: Node,
  now: Node,
  isWritten: (ino: number) => boolean,
): Generator<Partial<Difference>> {
  if (now.inode.kind === 'file') {
    const mayDiffer = old.inode.ino !== now.inode.ino || isWritten(now.inode.ino);
    if (old.inode.size !== now.inode.size || (mayDiffer && digestOf(old) !== digestOf(now))) yield { field: 'content' };
  }
  const [before, after] = [factsOf(caller, old), factsOf(caller, now)];
  for (const field of differingKeys(before, after)) yield { field, before: before[field], after: after[field] };
  for (const name of differingKeys(xattrsOf(old), xattrsOf(now))) yield { field: `xattr ${name}` };
}

function* differencesOf(
  caller: Caller,
  pair: EntryPair,
  epoch: number,
  isWritten: (ino: number) => boolean,
): Generator<Difference> {
  const { old, now } = pair;
  const entry = { kind: (now ?? old)?.inode.kind ?? '', path: pathOf(pair) };
  if (!old || !now) yield { change: old ? 'removed' : 'added', ...entry };
  else {
    if (pair.hasMoved) yield { change: 'renamed', ...entry, field: 'path', before: old.path, after: now.path };
    for (const change of attributeChanges(caller, old, now, isWritten))
      yield { change: 'modified', ...entry, ...change };
  }
  if (entry.kind === 'table') yield* contentDifferences(caller, old, now, epoch);
}

/** What differs from one snapshot to another, or to the present. The cost follows what was written since the older one. */
export function diffSnapshots(cluster: Cluster, record: VolumeRecord, from: string, to?: string): Iterable<Difference> {
  const { caller, volumes } = cluster;
  const snapshots = new Snapshots(cluster, record);
  const { volume: live } = snapshots;
  volumes.requireAction(caller, record, 'dump');
  const before = new SnapshotVolume(live, snapshots.require(from));
  const after = to === undefined ? live : new SnapshotVolume(live, snapshots.require(to));
  for (const side of [before, after]) side.requireRead(caller, record.name);
  const epoch = Math.min(before.heldEpoch, after.heldEpoch ?? before.heldEpoch);
  return live.db.consistently(function* () {
    const written = new Set(live.db.column<number>(changedSinceSql(storedTable(live.db, 'chunks'), 'ino', epoch)));
    for (const pair of changedEntries(before, after, record.mountPath || '/', live.db, epoch)) {
      yield* differencesOf(caller, pair, epoch, (ino) => written.has(ino));
    }
  });
}
