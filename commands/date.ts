import { defineCommand } from '../src/core/command.ts';
import { say } from '../src/core/output.ts';

export const date = defineCommand({
  dialect: 'dbshell',
  words: ['date'],
  scope: 'session',
  summary: 'Print the date and time',
  only: 'in-shell',
  params: {},
  examples: [['date']],
  run(_, { cluster }) {
    const now = new Date(cluster.caller.now());
    return say(now.toString(), { date: now.toISOString() });
  },
});
