import { notAhead } from '../../base/clock.ts';
import { filterEach, mapEach, sumOf } from '../../base/iterate.ts';
import { addLocalCopies, type Placement } from '../files/placement.ts';
import { readPiece, setRecalled } from './ledger.ts';
import { inObjects, type TierRun } from './run.ts';

function fetched(run: TierRun, { ino, remote, isLocal }: Placement): { id: number; ino: number; data?: Buffer }[] {
  const piece = remote === null ? undefined : readPiece(run.db, remote);
  if (piece && isLocal) return [{ id: piece.id, ino }];
  const data = piece && run.archive.tryRead(piece);
  if (data) return [{ id: piece.id, ino, data }];
  run.recordFailure(run.archive.lost(piece));
  return [];
}

/** The copies in the tier stay. What was recalled before starts its time anew. `chunks` is called twice. */
export function recallChunks(run: TierRun, chunks: () => Iterable<Placement>): void {
  const tiered = (): Iterable<Placement> => filterEach(chunks(), ({ remote }) => remote !== null);
  const missingBytes = ({ bytes, isLocal }: Placement): number => (isLocal ? 0 : bytes);
  run.expect(sumOf(mapEach(tiered(), missingBytes)));
  for (const batch of inObjects(tiered(), missingBytes)) {
    const pieces = batch.flatMap((chunk) => fetched(run, chunk));
    const added = run.commit((write) => {
      for (const { id } of pieces) setRecalled(write, id, notAhead(write.now));
      const brought = pieces.filter(({ data }) => data);
      run.audit('FILE_TIER_RECALL_EVENT', brought);
      // As on a cluster, only a whole volume's recall is logged as writing the local copies.
      if (run.kind === 'recall') run.audit('WRITE', brought);
      return pieces.map(({ id, data }) => (data ? addLocalCopies(write, id, data) : 0));
    });
    run.advance(sumOf(batch.map(missingBytes)), sumOf(added));
  }
}
