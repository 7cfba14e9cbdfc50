import { posix } from 'node:path';
import { invalid, MaprError } from '../../src/base/errors.ts';
import { argsOf, defineCommand, param } from '../../src/core/command.ts';
import { say } from '../../src/core/output.ts';
import {
  boolean,
  choice,
  commaList,
  integer,
  matching,
  policyNames,
  principal,
  text,
  volumeName,
} from '../../src/core/param-types.ts';
import { LOCAL_VOLUMES } from '../../src/services/log-volume/log-volume.ts';
import { storedTags } from '../../src/storage/files/inodes.ts';
import type { Namespace } from '../../src/storage/files/namespace.ts';
import { Config } from '../../src/storage/node/config.ts';
import type { VolumeRecord } from '../../src/storage/volumes/catalog.ts';
import { INHERITED_SETTINGS } from '../../src/storage/volumes/settings.ts';
import type { SettingsChange } from '../../src/storage/volumes/volumes.ts';
import { withRemoteSource } from '../shared/volume/mirror-params.ts';
import { mountPath, settingParams, settingsFrom, topologyPath, UNSUPPORTED_SETTINGS } from '../shared/volume/params.ts';
import { savingWithTier } from '../shared/volume/tier-params.ts';

export const octalMode = matching('mode', /^0?1?[0-7]{3}$/, 'an octal mode, such as 775');

const placementParams = {
  topology: param(topologyPath, 'The racks that hold it; /data by default', { recorded: true }),
  ectopology: param(topologyPath, 'The racks that hold its erasure-coded data', { recorded: true }),
  localvolumehost: param(matching('host', /^[\w.-]+$/, 'a host name'), 'The node of a local volume', {
    recorded: true,
  }),
  localvolumeport: param(integer(1, 65535), "The port of that node's file server", { recorded: true }),
  tenantuser: param(principal, 'The tenant that it belongs to', { recorded: true }),
};

/** The volume that a mount path lies in, if that volume passes its settings on. */
function grantingParent(namespace: Namespace, path: string): VolumeRecord | undefined {
  const parent = namespace.nearest(posix.dirname(path)).volume.record();
  return parent.settings.allowgrant ? parent : undefined;
}

function inheritedFrom({ settings }: VolumeRecord, skipped: readonly string[]): SettingsChange {
  return Object.fromEntries(
    INHERITED_SETTINGS.filter((key) => !skipped.includes(key)).map((key) => [key, settings[key]]),
  );
}

export const volumeCreate = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'create'],
  summary: 'Create a volume, and mount it if it has a path',
  details: 'Creating and mounting are two steps: if the mount fails, the volume exists unmounted.',
  params: {
    name: param(text('name'), 'The name of the new volume', { required: true }),
    path: param(mountPath, 'Where to mount it'),
    mount: param(boolean, 'Mount it now', { default: 'true' }),
    createparent: param(boolean, 'Make the directories above the path', { default: 'false' }),
    rootdirperms: param(octalMode, 'The mode of its top directory; 755 by default'),
    rootdiruser: param(principal, 'The owner of its top directory'),
    rootdirgroup: param(principal, 'The group of its top directory'),
    rootdirsecuritypolicy: param(policyNames, 'The security policies of its top directory'),
    inherit: param(volumeName, 'A volume to copy quotas, ACEs, entity, copies and topology from'),
    allowinherit: param(boolean, 'Copy them from the parent volume, if it has -allowgrant', { default: 'true' }),
    skipinherit: param(commaList(choice(...INHERITED_SETTINGS)), 'The settings not to copy'),
    ...settingParams,
    ...placementParams,
  },
  unsupported: UNSUPPORTED_SETTINGS,
  examples: [
    ['volume create -name shop -path /shop'],
    ['volume create -name logs -path /data/2024/logs -createparent true -quota 2G'],
  ],
  async run(typed, { cluster }) {
    const args = await withRemoteSource(typed, cluster);
    const { name, path, rootdirperms, rootdiruser, rootdirgroup } = args;
    if (args.createparent && !(path && args.mount))
      throw invalid('-createparent needs a mount', 'give -path, and no -mount false');
    const isInLocalTree = path?.startsWith(`${LOCAL_VOLUMES}/${args.localvolumehost}/`) === true;
    const parent = path && args.allowinherit ? grantingParent(cluster.namespace, path) : undefined;
    const model = args.inherit === undefined ? parent : cluster.volumes.catalog.require(args.inherit);
    const save = (): VolumeRecord =>
      cluster.mounts.createVolume(
        {
          name,
          mountPath: path,
          configured: new Config(cluster.volumes).volumeDefaults(),
          inherited: model ? inheritedFrom(model, args.skipinherit ?? []) : {},
          settings: {
            ...(args.localvolumehost && { replication: 1, nsreplication: 1 }),
            ...settingsFrom(args, cluster),
            ...argsOf(placementParams, args),
          },
        },
        {
          ...(rootdirperms && { mode: Number.parseInt(rootdirperms, 8) }),
          ...(rootdiruser && { owner: rootdiruser }),
          ...(rootdirgroup && { ownerGroup: rootdirgroup }),
          tags: storedTags(cluster.volumes.policies.checkTags(args.rootdirsecuritypolicy ?? [])),
        },
      );
    savingWithTier(args, cluster, undefined, save);
    try {
      if (path && args.mount) cluster.mounts.mount(name, path, args.createparent || isInLocalTree);
    } catch (error) {
      if (!(error instanceof MaprError)) throw error;
      return [say(`Successfully created volume: '${name}'`), { kind: 'failure', error }];
    }
    return undefined;
  },
});
