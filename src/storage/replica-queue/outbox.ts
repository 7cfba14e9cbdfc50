// Adds the changes of a write to the queues of its replication links, and remembers which queues await delivery.
import { once } from '../../base/lazy.ts';
import type { Database } from '../sqlite/database.ts';
import type { VolumeWrite } from '../volumes/volume.ts';
import { type Link, linksOf } from './links.ts';
import { BUCKET_CHARACTERS, type BucketShape, enqueue, nextStamp, type Provenance } from './queue.ts';

/** The links that this process has queued for and not yet tried to deliver, by volume file. */
const undelivered = new Map<string, Set<number>>();

function noteQueued({ path }: Database, { id }: Link): void {
  undelivered.set(path, (undelivered.get(path) ?? new Set<number>()).add(id));
}

/** Returns and forgets the links that have queued changes in the volume files below a folder. */
export function takeQueued(folder: string): [file: string, links: number[]][] {
  const taken = [...undelivered].filter(([file]) => file.startsWith(`${folder}/`));
  for (const [file] of taken) undelivered.delete(file);
  return taken.map(([file, links]) => [file, [...links]]);
}

export function hasQueued(): boolean {
  return undelivered.size > 0;
}

interface OpenBucket {
  readonly shape: BucketShape;
  readonly lines: string[];
  characters: number;
}

/** Queues what one write changes in one table or stream, in the transaction of that write. */
export class Outbox {
  /** The links to queue for. Those that lead back to where the changes have been are left out, to prevent loops. */
  readonly links: readonly Link[];
  readonly provenance: () => Provenance;
  private readonly open = new Map<Link, OpenBucket>();

  /** `arrival` is given for changes that were made elsewhere. */
  constructor(
    private readonly write: VolumeWrite,
    source: string,
    arrival?: Provenance,
  ) {
    this.links = linksOf(write.db, source).filter(({ target }) => !arrival?.via.includes(target.address?.uuid ?? ''));
    this.provenance = once(() => ({
      stamp: arrival?.stamp ?? nextStamp(write),
      via: [...(arrival?.via ?? []), source],
    }));
  }

  add(link: Link, shape: BucketShape & Partial<Provenance>, line: string): void {
    const last = this.open.get(link);
    if (last && (last.characters >= BUCKET_CHARACTERS || !isSameShape(last.shape, shape))) this.close(link);
    const bucket = this.open.get(link) ?? { shape, lines: [], characters: 0 };
    this.open.set(link, bucket);
    bucket.lines.push(line);
    bucket.characters += line.length;
  }

  /** Queues the lines as one bucket, however long they are. */
  addBucket(link: Link, shape: BucketShape & Partial<Provenance>, lines: readonly string[]): void {
    const { write } = this;
    const header = { ...this.provenance(), ...shape, columns: link.columns };
    const bucket = { ...header, sequence: nextStamp(write), count: lines.length, lines: lines.join('\n') };
    enqueue(write.db, link, bucket, write.now);
    noteQueued(write.db, link);
  }

  flush(): void {
    for (const link of this.open.keys()) this.close(link);
  }

  private close(link: Link): void {
    const bucket = this.open.get(link);
    this.open.delete(link);
    if (bucket) this.addBucket(link, bucket.shape, bucket.lines);
  }
}

function isSameShape(a: BucketShape, b: BucketShape): boolean {
  return a === b || JSON.stringify(a) === JSON.stringify(b);
}
