import { defineCommand, param } from '../src/core/command.ts';
import { path } from '../src/core/param-types.ts';
import { NO_DIRECTORY } from '../src/storage/files/paths.ts';

export const cd = defineCommand({
  dialect: 'dbshell',
  words: ['cd'],
  summary: 'Change the working directory',
  details: 'After a cd that fails, relative paths are refused until one succeeds.',
  only: 'in-shell',
  params: { path: param(path, 'The directory; by default your own under /user', { operand: 'only' }) },
  examples: [['cd /apps']],
  usesStore: true,
  run({ path }, { store, session }) {
    session.state.workingDirectory = store.requireDirectory(path);
  },
  afterFailure(session) {
    session.state.workingDirectory = NO_DIRECTORY;
  },
});
