import * as accessAcl from './access/acl.ts';
import * as accessExplain from './access/explain.ts';
import * as accessPolicy from './access/policy.ts';
import * as accessRole from './access/role.ts';
import * as clusterAlarm from './cluster/alarm.ts';
import * as clusterConfig from './cluster/config.ts';
import * as clusterEntity from './cluster/entity.ts';
import * as clusterNode from './cluster/node.ts';
import * as clusterStatus from './cluster/status.ts';
import type { Command } from './core/declare.ts';
import * as dbshellFiles from './dbshell/files.ts';
import * as dbshellRead from './dbshell/read.ts';
import * as dbshellTables from './dbshell/tables.ts';
import * as dbshellTransactions from './dbshell/transactions.ts';
import * as dbshellWrite from './dbshell/write.ts';
import * as fsBasic from './fs/basic.ts';
import * as fsCopy from './fs/copy.ts';
import * as fsFacts from './fs/facts.ts';
import * as fsGet from './fs/get.ts';
import * as fsList from './fs/ls.ts';
import * as fsOwnership from './fs/ownership.ts';
import * as fsPut from './fs/put.ts';
import * as fsRead from './fs/read.ts';
import * as fsSpace from './fs/space.ts';
import * as fsTouch from './fs/touch.ts';
import * as fsXattrs from './fs/xattrs.ts';
import * as mfsAces from './mfs/aces.ts';
import * as mfsEntries from './mfs/entries.ts';
import * as mfsFacts from './mfs/facts.ts';
import * as mfsList from './mfs/list.ts';
import * as mfsSettings from './mfs/settings.ts';
import * as mfsTags from './mfs/tags.ts';
import * as sessionAbout from './session/about.ts';
import * as sessionOptions from './session/options.ts';
import * as sessionShell from './session/shell.ts';
import * as tableFamily from './table/family.ts';
import * as table from './table/table.ts';
import * as transferDiff from './transfer/difftables.ts';
import * as transferExport from './transfer/export.ts';
import * as transferImport from './transfer/import.ts';
import * as transferUtilities from './transfer/utilities.ts';
import * as volumeChange from './volume/change.ts';
import * as volumeCreate from './volume/create.ts';
import * as volumeMount from './volume/mount.ts';
import * as volumeShow from './volume/show.ts';

const MODULES: readonly object[] = [
  accessAcl,
  accessExplain,
  accessPolicy,
  accessRole,
  clusterAlarm,
  clusterConfig,
  clusterEntity,
  clusterNode,
  clusterStatus,
  dbshellFiles,
  dbshellRead,
  dbshellTables,
  dbshellTransactions,
  dbshellWrite,
  fsBasic,
  fsCopy,
  fsFacts,
  fsGet,
  fsList,
  fsOwnership,
  fsPut,
  fsRead,
  fsSpace,
  fsTouch,
  fsXattrs,
  mfsAces,
  mfsEntries,
  mfsFacts,
  mfsList,
  mfsSettings,
  mfsTags,
  sessionAbout,
  sessionOptions,
  sessionShell,
  table,
  tableFamily,
  transferDiff,
  transferExport,
  transferImport,
  transferUtilities,
  volumeChange,
  volumeCreate,
  volumeMount,
  volumeShow,
];

function isCommand(exported: unknown): exported is Command {
  return typeof exported === 'object' && exported !== null && 'dialect' in exported;
}

/** Every command that these files export. */
export const COMMANDS: readonly Command[] = MODULES.flatMap((module): unknown[] => Object.values(module)).filter(
  isCommand,
);
