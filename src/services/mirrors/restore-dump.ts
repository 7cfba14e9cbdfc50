// Restores a dump into a mirror volume, which it can create.
import { invalid } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { bytesOfChanges, savedChanges } from '../../storage/sqlite/changes.ts';
import { openDatabase } from '../../storage/sqlite/migrate.ts';
import { withScratchFile } from '../../storage/sqlite/scratch.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import { MIRROR_JOB } from '../../storage/volumes/jobs.ts';
import type { SettingsChange } from '../../storage/volumes/volumes.ts';
import type { ByteSource } from '../transfer/sources.ts';
import { type DumpHeader, unpackDump } from './dump-file.ts';
import { guardsOf, requirePolicies } from './guards.ts';
import { Mirrors } from './mirrors.ts';
import { pacer } from './pace.ts';
import { receive } from './receive.ts';

export interface RestoreRequest {
  readonly name: string;
  /** Makes the volume, as a mirror of the dumped one, if it is missing. */
  readonly creates: boolean;
  /** The dump has to be a full one, and may then come from another volume than the mirror's source. */
  readonly isFull: boolean;
}

function apply(cluster: Cluster, mirror: VolumeRecord, file: string, header: DumpHeader): void {
  cluster.volumes.jobs.run(mirror, 'copy', MIRROR_JOB, cluster.caller.now, (job) =>
    receive(cluster, mirror, {
      file,
      sourceUuid: header.volume.uuid,
      state: header.state,
      sourceName: header.volume.name,
      settings: { guards: header.guards, onPromotion: header.onPromotion },
      usedBytes: header.usedBytes,
      plan(db, holds) {
        const changes = savedChanges(header.base === null);
        const base = changes.isWhole ? undefined : holds.find(({ state }) => state === header.base);
        if (!changes.isWhole && !base) {
          throw invalid(
            `the dump is incremental, and volume ${mirror.name} does not hold the state that it starts from`,
            'restore the full dump, then each increment in order',
          );
        }
        job.report(0, { isFull: changes.isWhole });
        return { base, changes, options: { onBytes: pacer(job, bytesOfChanges(db, changes)) } };
      },
      beforeCommit: job.checkStop,
    }),
  );
}

/** The settings of a new mirror of the dumped volume. */
function mirrorSettings({ volumes }: Cluster, { volume, guards, isTiered }: DumpHeader): SettingsChange {
  requirePolicies(volumes, volume.name, guards);
  return { ...guardsOf(guards), writeAce: guards.writeAce, ...(isTiered && { tieringenable: true }), source: volume };
}

/** The dump is read and checked to its end before anything changes. */
export function restoreDump(cluster: Cluster, source: ByteSource, { name, creates, isFull }: RestoreRequest): void {
  const { volumes, caller } = cluster;
  const present = creates && !volumes.catalog.byName(name) ? undefined : new Mirrors(cluster).require(name);
  if (present) volumes.requireAction(caller, present, 'restore');
  else volumes.requireClusterAction(caller, 'cv');
  withScratchFile(volumes.folder, (file) => {
    const header = unpackDump(source, file);
    const { name: dumped, cluster: from, uuid } = header.volume;
    if (header.base !== null && (isFull || !present)) {
      throw invalid('the dump is incremental', 'restore the full dump first, then this one without -full').within(
        source.name,
      );
    }
    if (present && header.base === null && !isFull && present.settings.source?.uuid !== uuid) {
      throw invalid(
        `the dump is of ${dumped}@${from}, which ${name} does not mirror`,
        'add -full true to replace its content all the same',
      );
    }
    // Brings the rows of an older maprlite up to date, and refuses those of a newer one.
    openDatabase(file, volumes.format, volumes.catalog.db.options).close();
    const fill = (mirror: VolumeRecord): void => apply(cluster, mirror, file, header);
    if (present) fill(present);
    else cluster.mounts.withNewVolume({ name, settings: mirrorSettings(cluster, header) }, fill);
  });
}
