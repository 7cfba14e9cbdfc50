import { defineCommand } from '../src/core/command.ts';
import { say } from '../src/core/output.ts';
import { OPEN_AND_WRITE } from './shared/dbshell/transactions.ts';

export const rollback = defineCommand({
  dialect: 'dbshell',
  words: ['rollback'],
  scope: 'session',
  summary: 'Undo the changes of the transaction',
  only: 'in-shell',
  params: {},
  examples: [[...OPEN_AND_WRITE, 'rollback']],
  run(_, { session }) {
    session.transaction.rollback();
    return say('Transaction rolled back.');
  },
});
