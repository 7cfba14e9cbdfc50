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
import { createVolume } from '../../src/services/volumes/create.ts';
import { INHERITED_SETTINGS } from '../../src/storage/volumes/settings.ts';
import {
  mountPath,
  settingParams,
  settingsRequest,
  topologyPath,
  UNSUPPORTED_SETTINGS,
} from '../shared/volume/params.ts';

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

export const volumeCreate = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'create'],
  summary: 'Create a volume, and mount it if it has a path',
  details: 'Creating and mounting are two steps: if the mount fails, the volume exists unmounted.',
  params: {
    name: param({ ...text('name'), refersTo: 'new-volume' }, 'The name of the new volume', { required: true }),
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
  async run(args, { cluster }) {
    const { name, path, rootdirperms, rootdiruser, rootdirgroup } = args;
    const request = await settingsRequest(args, cluster);
    if (args.createparent && !(path && args.mount))
      throw invalid('-createparent needs a mount', 'give -path, and no -mount false');
    createVolume(cluster, {
      ...request,
      name,
      path,
      settings: { ...request.settings, ...argsOf(placementParams, args) },
      inherit: args.inherit,
      inheritsFromParent: args.allowinherit,
      skipInherit: args.skipinherit ?? [],
      top: {
        ...(rootdirperms && { mode: Number.parseInt(rootdirperms, 8) }),
        ...(rootdiruser && { owner: rootdiruser }),
        ...(rootdirgroup && { ownerGroup: rootdirgroup }),
        policies: args.rootdirsecuritypolicy ?? [],
      },
    });
    const isInLocalTree = path?.startsWith(`${LOCAL_VOLUMES}/${args.localvolumehost}/`) === true;
    try {
      if (path && args.mount) cluster.mounts.mount(name, path, args.createparent || isInLocalTree);
    } catch (error) {
      if (!(error instanceof MaprError)) throw error;
      return [say(`Successfully created volume: '${name}'`), { kind: 'failure', error }];
    }
    return undefined;
  },
});
