import { Errno, hasId, MaprError } from '../../base/errors.ts';
import { mapEach, sumOf } from '../../base/iterate.ts';
import { checksumOf } from '../files/compression.ts';
import { fidOf } from '../files/fid.ts';
import {
  dependantsWhere,
  dropLocalCopies,
  forgetRemote,
  markOffloaded,
  type Placement,
  readLocalChunk,
} from '../files/placement.ts';
import { addPiece, type Piece, readPiece, setRecalled } from './ledger.ts';
import { inObjects, type TierRun } from './run.ts';

/**
 * Drops the local copies of recalled pieces, once each is known to be still sound in the tier. Where one is not, the
 * local copy stays and is offloaded anew. Returns the bytes freed.
 */
export function purgeRecalled(run: TierRun, pieces: readonly Piece[]): number {
  if (pieces.length === 0) return 0;
  const lost = pieces.filter((piece) => !run.archive.tryRead(piece));
  if (lost[0]) run.caller.warn(`${run.archive.lost(lost[0]).message}; the recalled copy takes its place`);
  return run.commit((write) => {
    for (const { id } of lost) forgetRemote(write, id);
    run.audit(
      'FILE_TIER_OFFLOAD_EVENT',
      pieces.flatMap(({ id }) => dependantsWhere(write.db, 'remote = @id AND length(data) > 0', { id })),
    );
    for (const { id } of pieces) setRecalled(write, id, null);
    return sumOf(pieces.map(({ id }) => dropLocalCopies(write, id)));
  });
}

function soundChunks(
  run: TierRun,
  placements: readonly Placement[],
): { chunk: Placement; data: Buffer; sum: number }[] {
  return placements.flatMap((chunk) => {
    const local = readLocalChunk(run.db, chunk);
    if (!local) return [];
    const sum = checksumOf(local.data);
    if (sum === (local.checksum ?? sum)) return { chunk, data: local.data, sum };
    const message = `the file with fid ${fidOf(run.volume.id, chunk.ino)} fails its checksum, and is not wholly offloaded`;
    run.recordFailure(new MaprError(Errno.io, message, { hint: '"maprlite fsck" gives its path' }));
    return [];
  });
}

/** `local` lists chunks that have local data. It is called twice, first to weigh them. */
export function offloadChunks(run: TierRun, local: () => Iterable<Placement>): void {
  run.expect(sumOf(mapEach(local(), ({ bytes }) => bytes)));
  try {
    run.removeEmptyObjects();
  } catch (error) {
    // What an earlier job left behind can wait for a compaction.
    if (!hasId(error, Errno.io, Errno.accessDenied)) throw error;
    run.caller.warn(`unused objects stay in the tier: ${error.description}`);
  }
  for (const batch of inObjects(local(), ({ bytes }) => bytes)) {
    const recalled = batch.flatMap(({ remote }) => (remote !== null && readPiece(run.db, remote)) || []);
    const purged = purgeRecalled(run, recalled);
    const uploaded = run.upload(soundChunks(run, batch));
    const freed = run.commit((write) => {
      run.audit(
        'FILE_TIER_OFFLOAD_EVENT',
        uploaded.map(({ chunk }) => chunk),
      );
      return uploaded.map(({ chunk, data, sum, location }) =>
        markOffloaded(write, chunk, data, addPiece(write, location, sum)),
      );
    });
    run.advance(sumOf(batch.map(({ bytes }) => bytes)), purged + sumOf(freed));
  }
  run.shrinkFile();
}
