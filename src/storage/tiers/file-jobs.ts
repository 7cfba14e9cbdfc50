import { filterEach } from '../../base/iterate.ts';
import { pathError } from '../../base/path-errors.ts';
import { requireAce } from '../access/ace.ts';
import type { Caller } from '../access/caller.ts';
import { enforce } from '../access/ruling.ts';
import { auditOf, ifRefused } from '../files/auditing.ts';
import { noteAccess, requireFile } from '../files/files.ts';
import type { Node } from '../files/node.ts';
import { fileRulings } from '../files/permissions.ts';
import { type Placement, placementsOf } from '../files/placement.ts';
import type { EpochWrite } from '../sqlite/epochs.ts';
import type { JobState } from '../volumes/jobs.ts';
import { offloadChunks } from './offload.ts';
import { recallChunks } from './recall.ts';
import { type Actor, runTierJob, type TierRun } from './run.ts';

export type FileJobKind = 'file offload' | 'file recall';

/** The latest job on a file. */
export interface FileJob {
  readonly kind: FileJobKind;
  readonly number: number;
  readonly state: JobState;
}

/** The right to write the file, though the volume may be read-only or a mirror: its content does not change. */
function requireRight(caller: Caller, file: Node): void {
  const { volume, path } = file;
  requireFile(file);
  if (volume.heldEpoch !== undefined) {
    throw pathError('EROFS', path, 'a snapshot is offloaded and recalled with its volume: use "volume offload|recall"');
  }
  const { name, settings } = volume.record();
  requireAce(settings.writeAce, caller, `the writeAce of volume ${name}`, path);
  enforce(fileRulings(caller, file, 'writefile'));
}

function saveJob({ db }: EpochWrite, ino: number, job: FileJob): void {
  db.run('REPLACE INTO tier_file_jobs VALUES (@ino, @kind, @number, @state)', { ino, ...job });
}

export function forgetJobsOfDeletedFiles({ db }: EpochWrite): void {
  db.run('DELETE FROM tier_file_jobs WHERE ino NOT IN (SELECT ino FROM inodes)');
}

/** It ignores the volume's rule, and the versions of the file that only snapshots have. */
export function runFileJob(file: Node, kind: FileJobKind, actor: Actor): TierRun {
  const { volume, inode, path } = file;
  const audit = auditOf(actor.caller, kind === 'file recall' ? 'FILE_RECALL' : 'FILE_OFFLOAD', [file]);
  ifRefused(audit, () => requireRight(actor.caller, file));
  const chunks = (): Iterable<Placement> => placementsOf(volume.db, inode.ino, false);
  const done = ifRefused(audit, () =>
    runTierJob(volume, kind, actor, (run) => {
      run.commit((write) => {
        audit?.changed();
        saveJob(write, inode.ino, { kind, number: run.job.number, state: 'Running' });
      });
      if (kind === 'file recall') recallChunks(run, chunks);
      else offloadChunks(run, () => filterEach(chunks(), ({ isLocal }) => isLocal === 1));
    }),
  );
  // The catalog keeps only the volume's latest job of each kind.
  volume.writeAsSystem(actor.caller, path, ({ db }) =>
    db.run("UPDATE tier_file_jobs SET state = 'Success' WHERE number = @number AND ino = @ino", {
      ino: inode.ino,
      number: done.job.number,
    }),
  );
  if (kind === 'file recall') noteAccess(actor.caller, file);
  return done;
}

export function latestFileJob(caller: Caller, file: Node): FileJob | undefined {
  const { volume, inode } = file;
  requireRight(caller, file);
  const job = volume.db.get<FileJob>('SELECT * FROM tier_file_jobs WHERE ino = @ino', { ino: inode.ino });
  if (job?.state !== 'Running') return job;
  const latest = volume.cluster.jobs.latest(volume.id, job.kind);
  return { ...job, state: latest?.number === job.number ? latest.state : 'Interrupted' };
}
