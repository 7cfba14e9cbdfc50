import type { Command } from './core/declare.ts';
import * as dbshellFiles from './dbshell/files.ts';
import * as dbshellRead from './dbshell/read.ts';
import * as dbshellTables from './dbshell/tables.ts';
import * as dbshellTransactions from './dbshell/transactions.ts';
import * as dbshellWrite from './dbshell/write.ts';
import * as fsBasic from './fs/basic.ts';
import * as fsList from './fs/ls.ts';
import * as fsPut from './fs/put.ts';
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
  dbshellFiles,
  dbshellRead,
  dbshellTables,
  dbshellTransactions,
  dbshellWrite,
  fsBasic,
  fsList,
  fsPut,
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
