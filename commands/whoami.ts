import { defineCommand } from '../src/core/command.ts';
import { say } from '../src/core/output.ts';

export const whoami = defineCommand({
  dialect: 'dbshell',
  words: ['whoami'],
  summary: 'Print the user that commands run as',
  params: {},
  examples: [['whoami']],
  run: (_, { cluster: { caller } }) =>
    say(caller.user.name, { user: caller.user.name, groups: caller.groups().map(({ name }) => name) }),
  runRemote: (_, { remote: { profile } }) => say(profile.user, { user: profile.user, profile: profile.name }),
});
