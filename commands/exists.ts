import { defineCommand } from '../src/core/command.ts';
import { type Output, say } from '../src/core/output.ts';
import { tableParam } from './shared/dbshell/params.ts';
import { tableExists } from './shared/remote/documents.ts';

const existence = (exists: boolean): Output => say(String(exists), { exists });

export const exists = defineCommand({
  dialect: 'dbshell',
  words: ['exists'],
  summary: 'Print true if a table exists, and false if not',
  params: { table: tableParam },
  examples: [['exists /apps/staff']],
  run: ({ table }, { cluster }) => existence(cluster.tables.find(table) !== undefined),
  runRemote: ({ table }, { remote }) => tableExists(remote, table).then(existence),
});
