import { defineCommand } from '../src/core/command.ts';
import { say } from '../src/core/output.ts';
import { OPEN_AND_WRITE } from './shared/dbshell/transactions.ts';

export const commit = defineCommand({
  dialect: 'dbshell',
  words: ['commit'],
  scope: 'session',
  summary: 'Make the changes of the transaction permanent',
  only: 'in-shell',
  params: {},
  examples: [[...OPEN_AND_WRITE, 'commit']],
  run(_, { session }) {
    session.transaction.commit();
    return say('Transaction committed.');
  },
});
