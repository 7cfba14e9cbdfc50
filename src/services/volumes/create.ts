// Creates volumes. Storage makes the file and the catalog row; this adds defaults, inheritance, tiers and mirrors.
import { posix } from 'node:path';
import type { Cluster } from '../../cluster/cluster.ts';
import { storedTags } from '../../storage/files/inodes.ts';
import type { Attributes, Namespace } from '../../storage/files/namespace.ts';
import { Config } from '../../storage/node/config.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import { INHERITED_SETTINGS, ONE_COPY } from '../../storage/volumes/settings.ts';
import type { SettingsChange } from '../../storage/volumes/volumes.ts';
import { type SettingsRequest, settingsFrom } from './settings.ts';
import { saveWithTier } from './tier-settings.ts';
export interface CreateRequest extends SettingsRequest {
  readonly name: string;
  readonly path: string | undefined;
  /** The volume to copy settings from. Without one, `inheritsFromParent` lets the volume above `path` give them. */
  readonly inherit: string | undefined;
  readonly inheritsFromParent: boolean;
  readonly skipInherit: readonly string[];
  /** The owner, the mode and the security policies of the top directory. */
  readonly top: Attributes & { readonly policies: readonly string[] };
}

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

/** Creates a user's volume, unmounted. Its own settings override inherited ones, and those the cluster's defaults. */
export function createVolume(cluster: Cluster, request: CreateRequest): void {
  const { namespace, mounts, volumes } = cluster;
  const { name, path, inherit, settings, tiering = {} } = request;
  const { policies, ...top } = request.top;
  const parent = path && request.inheritsFromParent ? grantingParent(namespace, path) : undefined;
  const model = inherit === undefined ? parent : volumes.catalog.require(inherit);
  saveWithTier(cluster, name, tiering, undefined, () =>
    mounts.createVolume(
      {
        name,
        mountPath: path,
        configured: new Config(volumes).volumeDefaults(),
        inherited: model ? inheritedFrom(model, request.skipInherit) : {},
        settings: { ...(settings.localvolumehost && ONE_COPY), ...settingsFrom(request, cluster) },
      },
      { ...top, tags: storedTags(volumes.policies.checkTags(policies)) },
    ),
  );
}
