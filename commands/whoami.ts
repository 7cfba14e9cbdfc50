import { defineCommand } from '../src/core/command.ts';
import { say } from '../src/core/output.ts';

export const whoami = defineCommand({
  dialect: 'dbshell',
  words: ['whoami'],
  summary: 'Print the user that commands run as',
  params: {},
  examples: [['whoami']],
  usesStore: true,
  run(_, { store }) {
    const facts = store.whoami();
    return say(facts.user, facts);
  },
});
