import { posix } from 'node:path';
import { invalid } from '../../base/errors.ts';
import { once } from '../../base/lazy.ts';
import { quote } from '../../base/text.ts';
import { resolvePath } from '../../storage/files/paths.ts';
import { Config } from '../../storage/node/config.ts';
import type { Volumes } from '../../storage/volumes/volumes.ts';

const SETTING = 'hbase.table.namespace.mappings';

function parseMappings(list: string): Map<string, string> {
  const entries = list.split(',').flatMap((entry) => entry.trim() || []);
  return new Map(
    entries.map((entry) => {
      const [, name, target] = /^([^/]+):(\/.*)$/.exec(entry) ?? [];
      if (name && target) return [name, target];
      throw invalid(`${quote(entry)} is no mapping`, 'write *:/dir, name:/dir/ or name:/full/path').within(SETTING);
    }),
  );
}

/** Turns HBase's table names into paths. One without a slash goes through the cluster's mappings. */
export class TableNames {
  private readonly mappings = once(() => parseMappings(new Config(this.volumes()).load().get(SETTING) ?? ''));

  constructor(
    private readonly volumes: () => Volumes,
    private readonly workingDirectory: string,
  ) {}

  get defaultDirectory(): string {
    return resolvePath(this.mappings().get('*') ?? '.', this.workingDirectory);
  }

  /** The names that have a mapping of their own. */
  get mapped(): string[] {
    return [...this.mappings().keys()].filter((name) => name !== '*');
  }

  pathOf(name: string): string {
    if (name.includes('/') || name === '') return resolvePath(name, this.workingDirectory);
    const target = this.mappings().get(name);
    if (target === undefined) return resolvePath(name, this.defaultDirectory);
    return resolvePath(target.endsWith('/') ? posix.join(target, name) : target, '/');
  }
}
