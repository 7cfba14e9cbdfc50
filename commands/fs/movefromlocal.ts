import { invalid } from '../../src/base/errors.ts';
import { defineCommand } from '../../src/core/command.ts';
import { params, put } from './shared/put.ts';

export const fsMoveFromLocal = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-moveFromLocal'],
  summary: 'The same as fs -put, and delete each source once its copy is stored',
  params,
  examples: [['fs -moveFromLocal customers.jsonl /tmp/']],
  run(args, context) {
    if (context.session.transaction.isOpen) {
      throw invalid('a rollback could not bring the local files back', 'use fs -put inside a transaction');
    }
    return put(args, context, true);
  },
});
