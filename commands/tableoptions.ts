import { defineCommand, param } from '../src/core/command.ts';
import { say } from '../src/core/output.ts';
import { boolean } from '../src/core/param-types.ts';
import { insertionOrderOf } from './shared/insertion-order.ts';

export const tableOptions = defineCommand({
  dialect: 'dbshell',
  words: ['tableoptions'],
  scope: 'session',
  summary: 'Set or show the options of the tables that create makes',
  only: 'in-shell',
  params: { insertionorder: param(boolean, 'Keep the keys of documents in the order written, not in byte order') },
  examples: [['tableoptions --insertionorder true', 'create /apps/forms']],
  run({ insertionorder }, { session }) {
    if (insertionorder === undefined) {
      const insertionOrder = insertionOrderOf(session);
      return say(`{"insertionOrder":${insertionOrder}}`, { insertionOrder });
    }
    session.state.insertionOrder = insertionorder;
    session.state.lacksTableOptions = false;
    return [];
  },
  afterFailure(session) {
    session.state.lacksTableOptions = true;
  },
});
