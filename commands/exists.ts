import { defineCommand } from '../src/core/command.ts';
import { say } from '../src/core/output.ts';
import { tableParam } from './shared/dbshell/params.ts';

export const exists = defineCommand({
  dialect: 'dbshell',
  words: ['exists'],
  summary: 'Print true if a table exists, and false if not',
  params: { table: tableParam },
  examples: [['exists /apps/staff']],
  usesStore: true,
  async run({ table }, { store }) {
    const isThere = await store.tableExists(table);
    return say(String(isThere), { exists: isThere });
  },
});
