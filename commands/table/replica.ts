import { addOf, autosetupOf, listOf, sortOf } from '../shared/replica/commands.ts';
import { controlsOf } from '../shared/replica/controls.ts';

export const tableReplicaAutosetup = autosetupOf('table');
export const tableReplicaAdd = addOf('table');
export const tableReplicaList = listOf('table');
export const {
  pause: tableReplicaPause,
  resume: tableReplicaResume,
  edit: tableReplicaEdit,
  remove: tableReplicaRemove,
} = controlsOf(sortOf('table'));
