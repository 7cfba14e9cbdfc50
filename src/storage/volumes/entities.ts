import { Errno, MaprError } from '../../base/errors.ts';
import { compareText, plural, quote } from '../../base/text.ts';
import type { Identity } from '../access/caller.ts';
import type { VolumeRecord } from './catalog.ts';
import type { Volumes } from './volumes.ts';

export interface EntityKey {
  /** 0 is a user, 1 a group. */
  readonly type: number;
  readonly name: string;
}

export interface Entity extends EntityKey {
  /** In bytes; 0 is no limit. */
  readonly quota: number;
  readonly advisoryquota: number;
  readonly email: string;
}

const UNSET = { quota: 0, advisoryquota: 0, email: '' };
const IS_KEY = 'type = @type AND name = @name';

export function entityOf({ settings }: VolumeRecord): EntityKey {
  return { type: settings.aetype, name: settings.ae };
}

export function describeEntity({ type, name }: EntityKey): string {
  return `${type === 0 ? 'user' : 'group'} ${name}`;
}

/** The users and groups that volumes are charged to. One exists once a volume names it, or it is given settings. */
export class Entities {
  constructor(private readonly cluster: Volumes) {}

  /** Undefined if nothing was ever set on it. */
  stored({ type, name }: EntityKey): Entity | undefined {
    return this.cluster.catalog.db.get(`SELECT * FROM entities WHERE ${IS_KEY}`, { type, name });
  }

  /** Those that have volumes. */
  list(): Entity[] {
    const keys = new Map(
      this.cluster.catalog.list().map((volume) => [describeEntity(entityOf(volume)), entityOf(volume)]),
    );
    return [...keys.values()].map((key) => this.settingsOf(key)).sort((a, b) => compareText(a.name, b.name));
  }

  require(key: EntityKey): Entity {
    if (this.stored(key) || this.volumesOf(key).length > 0) return this.settingsOf(key);
    throw new MaprError(Errno.notFound, `No such entity: ${quote(describeEntity(key))}`, {
      hint: '"entity list" shows the entities; check -type too',
    });
  }

  volumesOf({ type, name }: EntityKey): VolumeRecord[] {
    return this.cluster.catalog.list().filter(({ settings }) => settings.aetype === type && settings.ae === name);
  }

  /** An unavailable volume counts as empty, so that it stops no write to the others. */
  usedBytes(key: EntityKey, exceptVolume?: number): number {
    const { cluster } = this;
    const usedIn = (id: number): number =>
      cluster.ifAvailable(id, () => cluster.inspect(id, (volume) => volume.usedBytes())) ?? 0;
    return this.volumesOf(key)
      .filter(({ id }) => id !== exceptVolume)
      .reduce((sum, { id }) => sum + usedIn(id), 0);
  }

  modify(identity: Identity, keys: readonly EntityKey[], change: Partial<Omit<Entity, keyof EntityKey>>): void {
    this.cluster.requireClusterAction(identity, 'fc');
    this.cluster.changeCatalog(({ db }) => {
      for (const key of keys) {
        const entity = { ...this.settingsOf(key), ...change };
        db.run('REPLACE INTO entities VALUES (@type, @name, @quota, @advisoryquota, @email)', entity);
      }
    });
  }

  remove(identity: Identity, key: EntityKey): void {
    this.cluster.requireClusterAction(identity, 'fc');
    this.cluster.changeCatalog(({ db }) => {
      const { type, name } = this.require(key);
      const { length } = this.volumesOf(key);
      if (length > 0) {
        throw new MaprError(Errno.busy, `${describeEntity(key)} is accountable for ${plural(length, 'volume')}`, {
          hint: 'remove them, or charge them to another with "volume modify -ae"',
        });
      }
      db.run(`DELETE FROM entities WHERE ${IS_KEY}`, { type, name });
    });
  }

  private settingsOf(key: EntityKey): Entity {
    return this.stored(key) ?? { type: key.type, name: key.name, ...UNSET };
  }
}
