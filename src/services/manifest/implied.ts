// Adds to a manifest the entries and settings that its keys imply.
import { DEFAULT_FAMILY } from '../../datasets/table/definition.ts';
import { READ_BUNDLE, WRITE_BUNDLE } from '../../storage/access/policy.ts';
import { bareEntry, type Entry, errorAt, listOf, type Manifest, settingOf, tableTypeOf } from './manifest.ts';

const TOP_DIRECTORY_KEYS: Readonly<Record<string, string>> = {
  rootdirperms: 'mode',
  rootdiruser: 'owner',
  rootdirgroup: 'group',
};

/** Where the volume is to be mounted, if it is. */
export function mountOf(volume: Entry): string | undefined {
  return settingOf(volume, 'mount')?.value === false
    ? undefined
    : (settingOf(volume, 'path')?.value as string | undefined);
}

/** The rootdir flags of a volume are settings of the directory at its path. */
function withTopDirectory(directories: readonly Entry[], volume: Entry): readonly Entry[] {
  const path = mountOf(volume);
  const settings = volume.settings.flatMap((setting) => {
    const key = TOP_DIRECTORY_KEYS[setting.key];
    return key ? { ...setting, key } : [];
  });
  if (path === undefined || settings.length === 0) return directories;
  const declared = directories.find(({ id }) => id === path);
  const top = declared ?? bareEntry('directory', path, volume.place);
  const twice = top.settings.find(({ key }) => settings.some((setting) => setting.key === key));
  if (twice) throw errorAt(twice, `volume ${volume.id} also sets the ${twice.key} of ${path}`, 'set it in one place');
  return [...directories.filter((each) => each !== declared), { ...top, settings: [...top.settings, ...settings] }];
}

/** A JSON table has a default family, and a family has each ACE that it does not name from the table's defaults. */
function withFamilies(table: Entry): Entry {
  const declared = listOf(table, 'families');
  const lacksDefault = tableTypeOf(table) === 'json' && !declared.some(({ id }) => id === DEFAULT_FAMILY);
  const defaults = table.settings.flatMap((setting) =>
    /^default\w+perm$/.test(setting.key) ? { ...setting, key: setting.key.slice('default'.length) } : [],
  );
  const families = [...(lacksDefault ? [bareEntry('family', DEFAULT_FAMILY, table.place)] : []), ...declared].map(
    (family) => ({
      ...family,
      settings: [...family.settings, ...defaults.filter(({ key }) => !settingOf(family, key))],
    }),
  );
  return { ...table, lists: { ...table.lists, families } };
}

/** `readaces` and `writeaces` stand for the ACEs of a policy that it does not name. */
function withOwnAces(policy: Entry): Entry {
  const bundles = new Map(Object.entries({ readaces: READ_BUNDLE, writeaces: WRITE_BUNDLE }));
  const settings = policy.settings.flatMap((setting) => {
    const bundled = bundles.get(setting.key)?.map((right) => ({ ...setting, key: `${right}ace` }));
    return bundled?.filter(({ key }) => !settingOf(policy, key)) ?? setting;
  });
  return { ...policy, settings };
}

export function withImplied(manifest: Manifest): Manifest {
  return {
    ...manifest,
    policies: manifest.policies.map(withOwnAces),
    directories: manifest.volumes.reduce(withTopDirectory, manifest.directories),
    tables: manifest.tables.map(withFamilies),
  };
}
