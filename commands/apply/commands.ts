// The commands that the steps of a plan name by their words.
import type { Command } from '../../src/core/command.ts';
import type { CommandName } from '../../src/services/manifest/schema.ts';
import { clusterCreate } from '../cluster/create.ts';
import { fsChangeMode } from '../fs/chmod.ts';
import { fsChangeOwner } from '../fs/chown.ts';
import { fsMakeDirectory } from '../fs/mkdir.ts';
import { fsRemoveDirectory } from '../fs/rmdir.ts';
import { fsSetAttribute } from '../fs/setfattr.ts';
import { importFiles } from '../import.ts';
import { mfsDeleteAce } from '../mfs/delace.ts';
import { mfsSetAce } from '../mfs/setace.ts';
import { mfsSetAudit } from '../mfs/setaudit.ts';
import { mfsSetCompression } from '../mfs/setcompression.ts';
import { roleSet } from '../role.ts';
import { scheduleCreate, scheduleModify, scheduleRemove } from '../schedule.ts';
import { policyCreate, policyModify } from '../security.ts';
import { streamCreate } from '../stream/create.ts';
import { streamDelete } from '../stream/delete.ts';
import { streamEdit } from '../stream/edit.ts';
import { streamProduce } from '../stream/produce.ts';
import {
  streamReplicaAutosetup,
  streamReplicaEdit,
  streamReplicaPause,
  streamReplicaRemove,
  streamReplicaResume,
} from '../stream/replica.ts';
import { topicCreate, topicDelete, topicEdit } from '../stream/topic.ts';
import { colpermDelete, colpermSet } from '../table/cf/colperm.ts';
import { familyCreate } from '../table/cf/create.ts';
import { familyDelete } from '../table/cf/delete.ts';
import { familyEdit } from '../table/cf/edit.ts';
import { changelogAdd, changelogEdit, changelogPause, changelogRemove, changelogResume } from '../table/changelog.ts';
import { tableCreate } from '../table/create.ts';
import { tableDelete } from '../table/delete.ts';
import { tableEdit } from '../table/edit.ts';
import { indexAdd, indexRemove } from '../table/index.ts';
import {
  tableReplicaAutosetup,
  tableReplicaEdit,
  tableReplicaPause,
  tableReplicaRemove,
  tableReplicaResume,
} from '../table/replica.ts';
import { volumeCreate } from '../volume/create.ts';
import { volumeModify } from '../volume/modify.ts';
import { volumeMount } from '../volume/mount.ts';
import { volumeMove } from '../volume/move.ts';
import { volumeRemove } from '../volume/remove.ts';
import { volumeUnmount } from '../volume/unmount.ts';

export const COMMANDS: Readonly<Record<CommandName, Command>> = {
  'cluster create': clusterCreate,
  'fs -chmod': fsChangeMode,
  'fs -chown': fsChangeOwner,
  'fs -mkdir': fsMakeDirectory,
  'fs -rmdir': fsRemoveDirectory,
  'fs -setfattr': fsSetAttribute,
  import: importFiles,
  'mfs -delace': mfsDeleteAce,
  'mfs -setace': mfsSetAce,
  'mfs -setaudit': mfsSetAudit,
  'mfs -setcompression': mfsSetCompression,
  'role set': roleSet,
  'schedule create': scheduleCreate,
  'schedule modify': scheduleModify,
  'schedule remove': scheduleRemove,
  'security policy create': policyCreate,
  'security policy modify': policyModify,
  'stream create': streamCreate,
  'stream delete': streamDelete,
  'stream edit': streamEdit,
  'stream produce': streamProduce,
  'stream replica autosetup': streamReplicaAutosetup,
  'stream replica edit': streamReplicaEdit,
  'stream replica pause': streamReplicaPause,
  'stream replica remove': streamReplicaRemove,
  'stream replica resume': streamReplicaResume,
  'stream topic create': topicCreate,
  'stream topic delete': topicDelete,
  'stream topic edit': topicEdit,
  'table cf colperm delete': colpermDelete,
  'table cf colperm set': colpermSet,
  'table cf create': familyCreate,
  'table cf delete': familyDelete,
  'table cf edit': familyEdit,
  'table changelog add': changelogAdd,
  'table changelog edit': changelogEdit,
  'table changelog pause': changelogPause,
  'table changelog remove': changelogRemove,
  'table changelog resume': changelogResume,
  'table create': tableCreate,
  'table delete': tableDelete,
  'table edit': tableEdit,
  'table index add': indexAdd,
  'table index remove': indexRemove,
  'table replica autosetup': tableReplicaAutosetup,
  'table replica edit': tableReplicaEdit,
  'table replica pause': tableReplicaPause,
  'table replica remove': tableReplicaRemove,
  'table replica resume': tableReplicaResume,
  'volume create': volumeCreate,
  'volume modify': volumeModify,
  'volume mount': volumeMount,
  'volume move': volumeMove,
  'volume remove': volumeRemove,
  'volume unmount': volumeUnmount,
};
