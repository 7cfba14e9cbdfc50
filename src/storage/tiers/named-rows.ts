import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { quote } from '../../base/text.ts';
import type { VolumeRecord } from '../volumes/catalog.ts';
import { isPlainName } from '../volumes/names.ts';
import type { Volumes } from '../volumes/volumes.ts';

export interface Named {
  readonly id: number;
  readonly name: string;
}

/** What tiers and their rules share: each has a name, and volumes refer to it by its id. */
export abstract class NamedRows<Item extends Named> {
  protected abstract readonly noun: 'tier' | 'tier rule';
  protected abstract readonly setting: 'tierid' | 'tierruleid';

  constructor(protected readonly cluster: Volumes) {}

  /** Oldest first. */
  abstract list(): Item[];

  byId(id: number | undefined): Item | undefined {
    return id ? this.list().find((each) => each.id === id) : undefined;
  }

  require(name: string): Item {
    const all = this.list();
    const found = all.find((each) => each.name === name);
    if (found) return found;
    const names = all.map((each) => each.name);
    const hint = didYouMean(name, names, `"${this.noun} list" shows them`);
    throw new MaprError(Errno.notFound, `No such ${this.noun}: ${quote(name)}`, { hint });
  }

  usersOf({ id }: Named): VolumeRecord[] {
    return this.cluster.catalog.list().filter(({ settings }) => settings[this.setting] === id);
  }

  requireUnused(item: Named, hint: string): void {
    const [user] = this.usersOf(item);
    if (user) throw new MaprError(Errno.busy, `${this.noun} ${item.name} is in use by volume ${user.name}`, { hint });
  }

  requireFreeName(name: string): void {
    if (!isPlainName(name, 128)) {
      throw invalid(`${quote(name)} is not a ${this.noun} name`, 'use up to 128 letters, digits and _ . -');
    }
    if (this.list().every((other) => other.name !== name)) return;
    throw new MaprError(Errno.exists, `The ${this.noun} ${quote(name)} already exists`, {
      hint: 'choose another name',
    });
  }
}
