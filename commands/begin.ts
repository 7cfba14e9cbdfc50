import { defineCommand } from '../src/core/command.ts';
import { say } from '../src/core/output.ts';
import { OPEN_AND_WRITE } from './shared/dbshell/transactions.ts';

export const begin = defineCommand({
  dialect: 'dbshell',
  words: ['begin'],
  summary: 'Start a transaction across the tables of one volume',
  details:
    'The first write picks the volume, and keeps other writers out of it until commit or rollback; reads before it see what others commit. ' +
    'In a script, a command that fails undoes the whole transaction.',
  only: 'in-shell',
  params: {},
  examples: [[...OPEN_AND_WRITE, 'commit']],
  run(_, { session }) {
    session.transaction.begin();
    return say('Transaction started.');
  },
  // The writes that follow must not take effect one by one.
  afterFailure({ transaction }) {
    if (transaction.isOpen) return;
    transaction.begin();
    transaction.abort();
  },
});
