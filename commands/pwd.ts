import { defineCommand } from '../src/core/command.ts';
import { say } from '../src/core/output.ts';
import { resolvePath } from '../src/storage/files/paths.ts';

export const pwd = defineCommand({
  dialect: 'dbshell',
  words: ['pwd'],
  scope: 'session',
  summary: 'Print the working directory',
  only: 'in-shell',
  params: {},
  examples: [['pwd']],
  run(_, { session }) {
    const path = resolvePath('.', session.state.workingDirectory);
    return say(path, { path });
  },
});
