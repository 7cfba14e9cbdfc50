import { defineCommand } from '../core/declare.ts';
import { say } from '../core/output.ts';

const OPEN_AND_WRITE = [
  'create /apps/accounts',
  'begin',
  `update /apps/accounts --id ada --mutation '{"$decrement":{"balance":10}}'`,
  `update /apps/accounts --id bo --mutation '{"$increment":{"balance":10}}'`,
];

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
