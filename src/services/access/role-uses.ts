// Finds the ACEs that name a role, so that a role in use is not removed.
import { posix } from 'node:path';
import { Errno, MaprError } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { readStreams } from '../../datasets/streams/records.ts';
import { readRecords } from '../../datasets/table/records.ts';
import { formatFieldPath } from '../../ojai/field-path.ts';
import { aceNames } from '../../storage/access/ace.ts';
import { acesOf, inodesWithAcesLike, pathInVolume } from '../../storage/files/inodes.ts';
import type { Database } from '../../storage/sqlite/database.ts';

const MOST_SHOWN = 10;

/** The flags among these settings whose ACE names the role. */
function flagsNaming(role: string, settings: object): string[] {
  return Object.entries(settings).flatMap(([flag, value]) =>
    typeof value === 'string' && flag !== 'cfname' && aceNames(value, 'r', role) ? flag : [],
  );
}

function* usesInContent(role: string, db: Database, placeOf: (ino: number) => string): Generator<string> {
  const uses = (settings: object, ino: number, part = ''): string[] =>
    flagsNaming(role, settings).map((flag) => `the ${flag} of ${part}${placeOf(ino)}`);
  for (const inode of inodesWithAcesLike(db, `r:${role}`)) yield* uses(acesOf(inode), inode.ino);
  for (const { ino, definition } of readStreams(db)) yield* uses(definition, ino);
  for (const { ino, definition } of readRecords(db)) {
    yield* uses(definition.aces, ino);
    for (const family of definition.families) {
      yield* uses(family, ino, `family ${family.cfname} of `);
      for (const column of family.columns ?? []) yield* uses(column, ino, `field ${formatFieldPath(column.path)} of `);
    }
  }
}

function usesIn({ volumes, mounts }: Cluster, role: string): string[] {
  const ofPolicies = volumes.policies
    .list()
    .flatMap(({ name, aces }) => flagsNaming(role, aces).map((right) => `the ${right}ace of policy ${name}`));
  const ofVolumes = volumes.catalog.list().flatMap((record) => {
    const { readAce, writeAce } = record.settings;
    const top = mounts.isMounted(record) ? mounts.pathOf(record) : undefined;
    const placeOf = (inner: string): string =>
      top === undefined ? `${inner || '/'} in volume ${record.name}` : posix.join(top, inner);
    return [
      ...flagsNaming(role, { readAce, writeAce }).map((flag) => `the ${flag} of volume ${record.name}`),
      ...volumes.inspect(record.id, ({ db }) => [...usesInContent(role, db, (ino) => placeOf(pathInVolume(db, ino)))]),
    ];
  });
  return [...ofPolicies, ...ofVolumes];
}

/** Every cluster of the home counts, since a caller keeps the roles of its own cluster under /mapr. */
export function requireUnusedRole(cluster: Cluster, role: string): void {
  const uses = cluster.clusters.names().flatMap((name) => {
    const found = usesIn(cluster.other(name), role);
    return name === cluster.volumes.clusterName ? found : found.map((use) => `${use} in ${name}`);
  });
  if (uses.length === 0) return;
  const more = uses.length > MOST_SHOWN ? `, and ${uses.length - MOST_SHOWN} more` : '';
  throw new MaprError(Errno.busy, `role ${role} is in use by ${uses.slice(0, MOST_SHOWN).join(', ')}${more}`, {
    hint: `take r:${role} out of those ACEs first; a mirror follows its source at its next run`,
  });
}
