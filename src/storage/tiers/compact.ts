import { flatMapEach, sumOf } from '../../base/iterate.ts';
import { dependantsWhere, forgetRemote } from '../files/placement.ts';
import { forgetJobsOfDeletedFiles } from './file-jobs.ts';
import { deleteUnneededPieces, movePiece, type Piece, piecesIn, piecesRecalledBy, readObjects } from './ledger.ts';
import { purgeRecalled } from './offload.ts';
import { inObjects, type TierRun } from './run.ts';

export interface Compaction {
  /** What was recalled up to this time loses its local copy. */
  readonly recalledBy: number;
  /** Whether the tier is cleaned as well. */
  readonly cleansTier: boolean;
}

const bytesOf = ({ bytes }: Piece): number => bytes;

function movable(run: TierRun, piece: Piece): { id: number; data: Buffer }[] {
  const { id } = piece;
  const data = run.archive.tryRead(piece);
  if (data) return [{ id, data }];
  run.commit((write) => forgetRemote(write, id));
  if (dependantsWhere(run.db, 'remote = @id', { id }).length > 0) run.recordFailure(run.archive.lost(piece));
  return [];
}

/** Moves what is still needed out of objects that hold dead data or have lost shards. An object goes once it is empty. */
function cleanTier(run: TierRun): void {
  const { db, archive } = run;
  run.commit((write) => {
    deleteUnneededPieces(write);
    forgetJobsOfDeletedFiles(write);
  });
  run.advance(0, run.removeEmptyObjects());
  const stale = readObjects(db).filter(({ name, bytes, neededBytes }) => {
    run.advance(0, 0);
    return neededBytes < bytes || archive.store.lostShards?.(archive.keyOf(name)).length;
  });
  run.expect(sumOf(stale.map(({ neededBytes }) => neededBytes)));
  const needed = flatMapEach(stale, (object) => piecesIn(db, object));
  // An object is counted once it is deleted, less what was moved out of it.
  let balance = 0;
  for (const pieces of inObjects(needed, bytesOf)) {
    const moved = run.upload(pieces.flatMap((piece) => movable(run, piece)));
    run.commit((write) => {
      for (const { id, location } of moved) movePiece(write, id, location);
    });
    balance += run.removeEmptyObjects() - sumOf(moved.map(({ location }) => location.bytes));
    run.advance(sumOf(pieces.map(bytesOf)), 0);
  }
  archive.share.renewClaim(db);
  run.advance(0, Math.max(0, balance));
}

export function compact(run: TierRun, { recalledBy, cleansTier }: Compaction): void {
  const expired = piecesRecalledBy(run.db, recalledBy);
  run.expect(sumOf(expired.map(bytesOf)));
  for (const pieces of inObjects(expired, bytesOf)) run.advance(sumOf(pieces.map(bytesOf)), purgeRecalled(run, pieces));
  run.shrinkFile();
  if (cleansTier) cleanTier(run);
}
