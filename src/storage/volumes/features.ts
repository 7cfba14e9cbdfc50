import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { quote } from '../../base/text.ts';
import type { Identity } from '../access/caller.ts';
import type { Volumes } from './volumes.ts';

export const ATIME_FEATURE = 'mfs.feature.update.atime';
/** Not a switch: it notes that the cluster's shared directories have been given their sticky bit. */
export const STICKY_UPGRADE = 'maprlite.sticky.shared';

/** All but access times are on from the start. */
const DESCRIPTIONS: Readonly<Record<string, string>> = {
  'mfs.feature.audit.support': 'Audit bits on files, directories and tables',
  'mfs.feature.db.json.support': 'JSON tables',
  'mfs.feature.fastinodescan.support': 'Listing a directory by fid',
  'mfs.feature.fileace.support': 'ACEs on files and directories',
  'mfs.feature.hardlinks.support': 'Hard links',
  'mfs.feature.pbs': 'Security policies',
  [ATIME_FEATURE]: 'Access times of files',
};

export const FEATURE_NAMES = Object.keys(DESCRIPTIONS);

export interface Feature {
  readonly name: string;
  readonly description: string;
  readonly enabled: boolean;
}

/** A cluster's feature switches. Once on, a feature stays on. */
export class Features {
  constructor(private readonly cluster: Volumes) {}

  require(name: string): Feature {
    const description = FEATURE_NAMES.includes(name) ? DESCRIPTIONS[name] : undefined;
    if (description === undefined) {
      throw new MaprError(Errno.notFound, `No such feature: ${quote(name)}`, { hint: didYouMean(name, FEATURE_NAMES) });
    }
    return { name, description, enabled: name !== ATIME_FEATURE || this.isMarked(name) };
  }

  isMarked(name: string): boolean {
    return this.cluster.catalog.db.get('SELECT 1 FROM enabled_features WHERE name = @name', { name }) !== undefined;
  }

  mark(name: string): void {
    this.cluster.changeCatalog(({ db }) => db.run('INSERT OR IGNORE INTO enabled_features VALUES (@name)', { name }));
  }

  requireEnabled(name: string): void {
    if (this.require(name).enabled) return;
    throw invalid(`the feature ${name} is off`, `turn it on with "cluster feature enable -name ${name}"`);
  }

  enable(identity: Identity, names: readonly string[]): void {
    this.cluster.requireClusterAction(identity, 'fc');
    this.cluster.changeCatalog(() => {
      for (const name of names) if (!this.require(name).enabled) this.mark(name);
    });
  }
}
