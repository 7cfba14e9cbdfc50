import { Errno, invalid, isFailureOfOne, MaprError } from '../../base/errors.ts';
import { checksumOf } from '../files/compression.ts';
import { openDatabase } from '../sqlite/migrate.ts';
import type { Volume } from '../volumes/volume.ts';
import { unseal } from './cipher.ts';
import { type Piece, readPiece } from './ledger.ts';
import { Share } from './sharing.ts';
import type { ObjectStore } from './stores/object-store.ts';
import { openStore } from './stores/open.ts';
import { type Tenant, Tiers } from './tiers.ts';

export function requireTenant(volume: Volume): Tenant {
  const { uuid, name, settings } = volume.record();
  const tenant = new Tiers(volume.cluster).tenant(uuid);
  if (tenant) return tenant;
  if (!settings.tieringenable) {
    throw invalid(`volume ${name} is not tiered`, 'tiering is chosen at creation: "volume create -tieringenable true"');
  }
  throw invalid(`volume ${name} has no tier yet`, `give it one with "volume modify -name ${name} -tiername <tier>"`);
}

/** Reads one volume's pieces from its tier. It keeps the last object, so make a new one to see the tier afresh. */
export class Archive {
  readonly tenant: Tenant;
  readonly store: ObjectStore;
  readonly share: Share;
  private last: { readonly name: string; readonly whole?: Buffer | undefined; readonly isFetched: boolean } | undefined;

  constructor(
    readonly volume: Volume,
    whileWaiting?: () => void,
  ) {
    this.tenant = requireTenant(volume);
    this.store = openStore(volume.cluster, this.tenant, whileWaiting);
    this.share = new Share(volume.cluster, this.tenant, this.store);
  }

  keyOf(object: string): string {
    return `${this.tenant.uuid}/${object}`;
  }

  /** The data of a chunk, checked; undefined if the tier has lost or changed it. */
  tryRead(piece: Piece): Buffer | undefined {
    const stored = this.fetch(piece);
    const data = stored?.length === piece.bytes ? unseal(this.tenant, stored) : undefined;
    return data && checksumOf(data) === piece.checksum ? data : undefined;
  }

  read(id: number): Buffer {
    if (!this.last && !this.volume.db.isReadOnly) this.tryToClaim();
    let piece = readPiece(this.volume.db, id);
    while (piece) {
      const data = this.tryRead(piece);
      if (data) return data;
      const present = this.presentOf(piece);
      if (present?.object === piece.object) throw this.lost(piece);
      piece = present;
    }
    throw new MaprError(Errno.io, 'the content is no longer in the tier', {
      hint: 'the file may have been deleted while it was read; try again, then run "maprlite fsck"',
    });
  }

  /** A long read sees the volume as it was at its start, and a compaction may have moved or freed a piece since. */
  presentOf({ id }: Piece): Piece | undefined {
    const { cluster, db } = this.volume;
    const fresh = openDatabase(db.path, cluster.format, db.options);
    try {
      return readPiece(fresh, id);
    } finally {
      fresh.close();
    }
  }

  lost(piece: Piece | undefined): MaprError {
    const place = this.store.placeOf(this.keyOf(piece?.object ?? '*'));
    return new MaprError(Errno.io, `the tier's object ${place} is missing or damaged`, {
      hint: 'put the object back, or mount its disk; "maprlite fsck" lists the files that need it',
    });
  }

  /** A read works without the claim, as it must where the tier is read-only. Jobs and `tick` report the failure. */
  private tryToClaim(): void {
    try {
      this.share.claimOnce(this.volume.db);
    } catch (error) {
      if (!isFailureOfOne(error) || error.id === Errno.cancelled) throw error;
    }
  }

  /** One piece of an object is fetched alone. A second shows that the rest is wanted too. */
  private fetch({ object: name, position, bytes }: Piece): Buffer | undefined {
    const { store } = this;
    if (this.last?.name !== name) {
      this.last = { name, isFetched: false };
      if (store.getPart) return store.getPart(this.keyOf(name), position, bytes);
    }
    if (!this.last.isFetched) this.last = { name, whole: store.get(this.keyOf(name)), isFetched: true };
    return this.last.whole?.subarray(position, position + bytes);
  }
}

/** A `Volume` lasts for one look-up of a path, and so does what it has fetched. */
const archives = new WeakMap<Volume, Archive>();

export function readOffloaded(volume: Volume, piece: number): Buffer {
  const archive = archives.get(volume) ?? new Archive(volume);
  archives.set(volume, archive);
  return archive.read(piece);
}
