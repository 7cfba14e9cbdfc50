import { filterEach, mapEach, sumOf } from '../base/iterate.ts';
import { addLocalCopies, type Placement } from '../fs/placement.ts';
import { readPiece, setRecalled } from './ledger.ts';
import { inObjects, type TierRun } from './run.ts';

function fetched(run: TierRun, { remote, isLocal }: Placement): { id: number; data?: Buffer }[] {
  const piece = remote === null ? undefined : readPiece(run.db, remote);
  if (piece && isLocal) return [{ id: piece.id }];
  const data = piece && run.archive.tryRead(piece);
  if (data) return [{ id: piece.id, data }];
  run.noteFault(run.archive.lost(piece));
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
      for (const { id } of pieces) setRecalled(write, id, write.now);
      return pieces.map(({ id, data }) => (data ? addLocalCopies(write, id, data) : 0));
    });
    run.advance(sumOf(batch.map(missingBytes)), sumOf(added));
  }
}
