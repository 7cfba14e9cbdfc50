import { plural } from '../../base/text.ts';
import { type Dependant, dependantsWhere } from '../files/placement.ts';
import type { Finding } from '../sqlite/check.ts';
import type { Volume } from '../volumes/volume.ts';
import { Archive } from './archive.ts';
import { type Piece, piecesIn, readObjects } from './ledger.ts';

const UNRECORDED = 'remote NOT IN (SELECT id FROM tier_pieces WHERE object IN (SELECT name FROM tier_objects))';

/** One for each file. Nothing is lost while every chunk concerned has a recalled copy. */
function* findingsOn(dependants: readonly Dependant[], problem: string): Generator<Finding> {
  const harmed = new Set(dependants.filter(({ isLocal }) => !isLocal).map(({ ino }) => ino));
  for (const ino of new Set(dependants.map((each) => each.ino))) {
    if (harmed.has(ino)) yield { ino, problem };
    else yield { ino, problem: `${problem}; its recalled copy will take its place`, isHarmless: true };
  }
}

/** Reads every piece that a chunk refers to, and every shard. What a job has moved or freed meanwhile is no damage. */
export function* checkTier(volume: Volume): Generator<Finding> {
  const { db } = volume;
  yield* findingsOn(dependantsWhere(db, UNRECORDED), 'the place of its content in the tier is not on record');
  const objects = readObjects(db).filter(({ neededBytes }) => neededBytes > 0);
  if (objects.length === 0) return;
  const archive = new Archive(volume);
  const isStillThere = (piece: Piece): boolean => archive.presentOf(piece)?.object === piece.object;
  for (const object of objects) {
    db.options.checkCancelled?.();
    const pieces = piecesIn(db, object);
    const lost = pieces.filter((piece) => !archive.tryRead(piece));
    const shards = archive.store.lostShards?.(archive.keyOf(object.name)) ?? [];
    if (lost.some(isStillThere)) {
      const dependants = lost.flatMap(({ id }) => dependantsWhere(db, 'remote = @id', { id }));
      yield* findingsOn(dependants, archive.lost(lost[0]).message);
    } else if (shards.length > 0 && pieces.some(isStillThere)) {
      const cure = 'the data still reads, and "volume compact" repairs it';
      yield { problem: `${plural(shards.length, 'shard')} missing or damaged (${shards.join(', ')}); ${cure}` };
    }
  }
}
