// A volume is one SQLite file. Every change to its files, tables and streams goes through `Volume.write`, which takes
// the lock and enforces the volume's ACEs and quota.
import { Errno, hasId, MaprError } from '../../base/errors.ts';
import { once } from '../../base/lazy.ts';
import { aceRuling, requireAce } from '../access/ace.ts';
import type { Caller } from '../access/caller.ts';
import { judge, type Policy, type PolicyRight, type PolicyVerdict } from '../access/policy.ts';
import type { Ruling } from '../access/ruling.ts';
import type { Database } from '../sqlite/database.ts';
import { currentEpochs, type EpochWrite } from '../sqlite/epochs.ts';
import type { VolumeRecord } from './catalog.ts';
import { UsageMeter, usedBytes } from './usage.ts';
import type { Volumes } from './volumes.ts';

/**
 * An open write transaction from `Volume.write`. Functions that change a volume take one, so none can skip its checks.
 */
export interface VolumeWrite extends EpochWrite {
  readonly now: number;
  /** Counts bytes added, or freed if negative. It refuses growth past the quota. */
  charge(bytes: number): void;
}

export interface WriteBlock {
  readonly reason: string;
  readonly hint: string;
}

/** The meter of the write that is under way on a file. Nested writes share it, so only their net growth counts. */
const meters = new WeakMap<Database, UsageMeter>();

function writeWith(db: Database, caller: Caller, meter: UsageMeter, path: string): VolumeWrite {
  return { db, ...currentEpochs(db), now: caller.now(), charge: (bytes) => meter.charge(bytes, path) };
}

/** A refusal must not tell a client of the server the name of a volume that is hidden from it. */
function volumeFor({ address }: Caller, name: string): string {
  return address === undefined ? `volume ${name}` : 'its volume';
}

/** One volume's file, with the checks that every read and write of its content must pass. */
export class Volume {
  /** The settings are cached for one path lookup, since a tree walk needs them at every entry. */
  readonly settings = once(() => this.record().settings);
  /** Set if this object is a snapshot of the volume. */
  readonly heldEpoch?: number;
  private readonly policies = new Map<string, Policy>();

  constructor(
    readonly cluster: Volumes,
    readonly id: number,
    private readonly open: () => Database,
  ) {}

  get db(): Database {
    return this.open();
  }

  record(): VolumeRecord {
    const record = this.cluster.catalog.byId(this.id);
    if (record) return record;
    throw new MaprError(Errno.notFound, 'the volume was removed while the command ran', {
      hint: 'check "volume list"',
    });
  }

  /** The time against which TTLs are tested. A snapshot has a fixed one. */
  timeFor(caller: Caller): number {
    return caller.now();
  }

  usedBytes(): number {
    return usedBytes(this.db);
  }

  /** The security policies of the volume, and those that `tags` names. */
  policiesOn(tags: readonly string[]): Policy[] {
    return [...new Set([...(this.settings().securitypolicy ?? []), ...tags])].map((name) => this.policy(name));
  }

  /** Returns the decision of the volume's and the tagged security policies on one access. */
  policyVerdict(caller: Caller, tags: readonly string[], right: PolicyRight, place: string): PolicyVerdict {
    const { enforcementmode = 'PolicyAceAndDataAce' } = this.settings();
    const verdict = judge(this.policiesOn(tags), enforcementmode, { identity: caller, right, place });
    for (const { reason } of verdict.waived) caller.warn(`allowed only by the mode ${enforcementmode}: ${reason}`);
    return verdict;
  }

  /** Returns the rulings that `requireRead` or `requireWrite` would enforce. */
  rulings(caller: Caller, access: 'read' | 'write', place: string): Ruling[] {
    const { name, settings } = this.record();
    const ace = aceRuling(settings[`${access}Ace`], caller, `the ${access}Ace of volume ${name}`, place);
    const closed = access === 'write' && this.writeBlock();
    return closed ? [{ place, allows: false, reason: closed.reason }, ace] : [ace];
  }

  requireRead(caller: Caller, path: string): void {
    const { name, settings } = this.record();
    requireAce(settings.readAce, caller, `the readAce of ${volumeFor(caller, name)}`, path);
  }

  /** Throws unless the caller may write. Calling it before slow preparations makes a refusal come early. */
  requireWrite(caller: Caller, path: string): VolumeRecord {
    const record = this.record();
    const { name, settings } = record;
    const closed = this.writeBlock(record);
    if (closed) throw new MaprError(Errno.readOnly, closed.reason, { place: path, hint: closed.hint });
    requireAce(settings.writeAce, caller, `the writeAce of ${volumeFor(caller, name)}`, path);
    return record;
  }

  /**
   * Runs `work` in a write transaction: it takes the lock, checks access, enforces the quota and commits. Calls may
   * nest.
   */
  write<T>(caller: Caller, path: string, work: (write: VolumeWrite) => T): T {
    const { transaction } = this.cluster;
    const check = (): VolumeRecord => this.requireWrite(caller, path);
    if (transaction.isOpen) transaction.join(this.db, check().name, check);
    return this.writeAfter(check, caller, path, work);
  }

  /**
   * To delete rows, SQLite first writes their pages to the log. If the disk has no room for that, `lighten` deletes most
   * of them in small commits, and `remove` is tried again.
   */
  removeEvenIfFull(remove: () => void, lighten: () => void): void {
    const isPartOfMore = this.db.inTransaction || this.cluster.transaction.isOpen;
    try {
      remove();
    } catch (error) {
      const { db } = this;
      // While a snapshot holds the rows, deleting them frees nothing.
      if (!hasId(error, Errno.noSpace) || isPartOfMore || db.isReadOnly || currentEpochs(db).held > 0) throw error;
      lighten();
      remove();
    }
  }

  /** Runs a write that the volume makes for itself, such as an access time. The caller needs no right for it. */
  writeAsSystem<T>(caller: Caller, path: string, work: (write: VolumeWrite) => T): T {
    return this.writeAfter(() => this.record(), caller, path, work);
  }

  /** Returns the reason why nobody can write to the volume, if there is one. */
  protected writeBlock({ name, settings } = this.record()): WriteBlock | undefined {
    const modify = `"volume modify -name ${name}`;
    if (settings.source) {
      return {
        reason: `volume ${name} is a read-only mirror`,
        hint: `write ${this.cluster.isRootCopy(settings) ? 'under /.rw' : 'to its source'}, or promote it with ${modify} -type rw"`,
      };
    }
    if (settings.readonly)
      return { reason: `volume ${name} is read-only`, hint: `allow writes with ${modify} -readonly 0"` };
    return undefined;
  }

  private writeAfter<T>(check: () => VolumeRecord, caller: Caller, path: string, work: (write: VolumeWrite) => T): T {
    const { db } = this;
    const outer = meters.get(db);
    if (outer) return outer.tentatively(() => db.transaction(() => work(writeWith(db, caller, outer, path))));

    const { result, passed } = db.transaction(() => {
      // Checked under the lock, since the settings may have changed during the wait for it.
      const meter = new UsageMeter(db, this.cluster, check(), () => caller.now());
      meters.set(db, meter);
      this.cluster.recorder.writesUnderWay++;
      try {
        return { result: work(writeWith(db, caller, meter, path)), passed: meter.save() };
      } finally {
        meters.delete(db);
        this.cluster.recorder.writesUnderWay--;
      }
    });
    for (const { description } of passed) caller.warn(description);
    return result;
  }

  private policy(name: string): Policy {
    const policy = this.policies.get(name) ?? this.cluster.policies.require(name);
    this.policies.set(name, policy);
    return policy;
  }
}
