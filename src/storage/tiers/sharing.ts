import { Errno, hasId, type MaprError } from '../../base/errors.ts';
import { inBatches } from '../../base/iterate.ts';
import { once } from '../../base/lazy.ts';
import type { Database } from '../sqlite/database.ts';
import type { Volumes } from '../volumes/volumes.ts';
import { HomeId, isMadeHere } from './home-id.ts';
import { objectsInUse } from './ledger.ts';
import type { ObjectStore } from './stores/object-store.ts';
import { type Tenant, Tiers } from './tiers.ts';

// A copy of a home refers to the objects of the original. So an object's name starts with the id of the home that wrote
// it, and only that home deletes it. Another home that needs it lists it in a claim, which is kept in the tier too.

/** The writer of an object whose name has no id. */
const UNNAMED = 'unnamed';
/** With this many names, a claim is no larger than an object. */
const CLAIM_NAMES = 50_000;
const OBJECT_NAME = /^(?:([\da-f]{12})_)?[\da-f-]{36}$/;

/** Undefined for a name that maprlite does not give. */
function writerOf(name: string): string | undefined {
  const match = OBJECT_NAME.exec(name);
  return match ? (match[1] ?? UNNAMED) : undefined;
}

/** What this home may do with the objects of one volume. It reads the claims once, so make a new one for each job. */
export class Share {
  private readonly home = once(() => new HomeId(this.volumes));
  private readonly isShared = once(() => this.store.isShared());
  private readonly claimsFolder: string;
  private readonly adoptionNote: string;

  private readonly ownWriters = once((): string[] => {
    const tier = new Tiers(this.volumes).byId(this.tenant.tierId);
    const unnamed = tier && isMadeHere(this.volumes, tier.volumeId) ? [UNNAMED] : [];
    return [this.home().id, ...unnamed, ...(this.home().readNote(this.adoptionNote) ?? [])];
  });

  private readonly claimedByOthers = once((): Set<string> => {
    const claims = this.claims().filter((key) => !this.isOwnClaim(key));
    return new Set(claims.flatMap((key) => this.store.get(key)?.toString().split('\n') ?? []));
  });

  constructor(
    private readonly volumes: Volumes,
    private readonly tenant: Tenant,
    private readonly store: ObjectStore,
  ) {
    this.claimsFolder = `${tenant.uuid}.claims`;
    this.adoptionNote = `${tenant.uuid}.adopted`;
  }

  newName(): string {
    return `${this.home().id}_${crypto.randomUUID()}`;
  }

  mayDelete(name: string): boolean {
    return !this.isShared() || (this.isOwn(name) && !this.claimedByOthers().has(name));
  }

  /** Tells the other homes which of their objects the volume needs, unless this home has done that before. */
  claimOnce(db: Database): void {
    if (!this.isShared() || this.home().readNote(this.tenant.uuid)) return;
    const names = this.borrowed(db);
    if (names.length > 0) this.replaceClaim(names);
    this.home().writeNote(this.tenant.uuid);
  }

  /** Gives up the claim on what the volume no longer needs. */
  renewClaim(db: Database): void {
    if (this.isShared() && this.tenant.hasObjects) this.replaceClaim(this.borrowed(db));
  }

  /** For a volume that has been removed. Returns how many objects it deleted, and how many stay for other homes. */
  vacate(): { deleted: number; left: number } {
    this.store.requirePresent?.();
    if (this.isShared()) this.replaceClaim([]);
    const names = this.objects();
    const doomed = names.filter((name) => this.mayDelete(name));
    let refusal: MaprError | undefined;
    for (const name of doomed) {
      try {
        this.store.remove(`${this.tenant.uuid}/${name}`);
      } catch (error) {
        // Where old versions must stay, every object is still deleted, so that the bucket's own rules can expire them.
        if (!hasId(error, Errno.notPermitted)) throw error;
        refusal ??= error;
      }
    }
    if (refusal) throw refusal;
    return { deleted: doomed.length, left: names.length - doomed.length };
  }

  /** Makes every object that is in the tier now this home's own, and drops every claim. */
  takeOver(): void {
    if (!this.isShared()) return;
    this.store.requirePresent?.();
    const writers = new Set([...this.ownWriters(), ...this.objects().flatMap((name) => writerOf(name) ?? [])]);
    this.home().writeNote(this.adoptionNote, [...writers]);
    for (const key of this.claims()) this.store.remove(key);
  }

  private objects(): string[] {
    return this.store.list(this.tenant.uuid).filter(writerOf);
  }

  private isOwn(name: string): boolean {
    return this.ownWriters().includes(writerOf(name) ?? '');
  }

  private borrowed(db: Database): string[] {
    return objectsInUse(db).filter((name) => !this.isOwn(name));
  }

  private claims(): string[] {
    return this.store
      .list(this.claimsFolder)
      .filter(writerOf)
      .map((name) => `${this.claimsFolder}/${name}`);
  }

  private isOwnClaim(key: string): boolean {
    return key.startsWith(`${this.claimsFolder}/${this.home().id}_`);
  }

  /** The old claim goes last, so that a kill leaves nothing unclaimed. */
  private replaceClaim(names: readonly string[]): void {
    const old = this.claims().filter((key) => this.isOwnClaim(key));
    for (const part of inBatches(names, CLAIM_NAMES))
      this.store.put(`${this.claimsFolder}/${this.newName()}`, Buffer.from(part.join('\n')));
    for (const key of old) this.store.remove(key);
  }
}

/** What to tell the user about objects that a removal or a compaction has to leave. */
export function leftForOtherHomes(volumes: Volumes, { tierId }: Tenant): string {
  const name = new Tiers(volumes).byId(tierId)?.name;
  return (
    `some objects stay in tier ${name}, since another copy of this home wrote them or needs them; ` +
    `if no other copy is in use, as after a move, "tier takeover -name ${name}" lets this home delete them`
  );
}
