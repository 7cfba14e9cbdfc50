import { defineCommand } from '../src/core/command.ts';

export const exit = defineCommand({
  dialect: 'dbshell',
  words: ['exit'],
  scope: 'session',
  aliases: ['quit'],
  summary: 'Leave the shell',
  only: 'in-shell',
  params: {},
  examples: [['exit']],
  run(_, { session }) {
    session.state.hasEnded = true;
  },
  // A script must not run on past a line such as `exit 1`.
  afterFailure(session) {
    session.state.hasEnded = true;
  },
});
