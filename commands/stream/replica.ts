import { addOf, autosetupOf, listOf, sortOf } from '../shared/replica/commands.ts';
import { controlsOf } from '../shared/replica/controls.ts';

export const streamReplicaAutosetup = autosetupOf('stream');
export const streamReplicaAdd = addOf('stream');
export const streamReplicaList = listOf('stream');
export const {
  pause: streamReplicaPause,
  resume: streamReplicaResume,
  edit: streamReplicaEdit,
  remove: streamReplicaRemove,
} = controlsOf(sortOf('stream'));
