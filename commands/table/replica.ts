import { controlsOf } from '../shared/replica/controls.ts';
import { addOf, autosetupOf, listOf, sortOf } from '../shared/replica/replica.ts';

export const tableReplicaAutosetup = autosetupOf('table');
export const tableReplicaAdd = addOf('table');
export const tableReplicaList = listOf('table');
export const {
  pause: tableReplicaPause,
  resume: tableReplicaResume,
  edit: tableReplicaEdit,
  remove: tableReplicaRemove,
} = controlsOf(sortOf('table'));
