import { sumOf } from '../../base/iterate.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { bytesOfStreams, checkStreams } from '../../datasets/streams/upkeep.ts';
import { bytesOfTables, checkTables } from '../../datasets/table/check.ts';
import { bytesOfFiles, checkNamespace } from '../../storage/files/check.ts';
import { checkChunks } from '../../storage/files/chunks.ts';
import { checkEpochs, checkRows, type Finding } from '../../storage/sqlite/check.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import { checkTier } from '../../storage/tiers/check.ts';
import { checkHolds } from '../../storage/volumes/holds.ts';
import type { Volume } from '../../storage/volumes/volume.ts';
import { checkLinks } from '../replication/upkeep.ts';

export type Check = (volume: Volume, cluster: Cluster) => Iterable<Finding>;

/** The bytes that each kind of content counts for against the quota. */
const CHARGES: readonly ((db: Database) => number)[] = [bytesOfFiles, bytesOfTables, bytesOfStreams];

export function bytesOfContent(db: Database): number {
  return sumOf(CHARGES.map((bytesOf) => bytesOf(db)));
}

function* checkUsage(volume: Volume): Generator<Finding> {
  const [booked, found] = [volume.usedBytes(), bytesOfContent(volume.db)];
  if (booked !== found) yield { problem: `its usage is on record as ${booked} bytes, but it holds ${found}` };
}

/** These look at a volume's whole file, with what only its snapshots hold. */
export const FILE_CHECKS: Readonly<Record<string, Check>> = {
  epochs: ({ db }) => checkEpochs(db),
  snapshots: ({ db }) => checkHolds(db),
  links: checkLinks,
  checksums: ({ db }) => [...checkChunks(db), ...checkRows(db)],
  tier: checkTier,
};

/** These look at one state of a volume: the present, or a snapshot. */
export const STATE_CHECKS: Readonly<Record<string, Check>> = {
  namespace: ({ db }) => checkNamespace(db),
  tables: ({ db }) => checkTables(db),
  streams: ({ db }) => checkStreams(db),
  usage: checkUsage,
};
