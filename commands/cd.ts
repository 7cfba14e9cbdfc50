import { defineCommand, param } from '../src/core/command.ts';
import { path } from '../src/core/param-types.ts';
import { homeDirectory, NO_DIRECTORY } from '../src/storage/files/paths.ts';

export const cd = defineCommand({
  dialect: 'dbshell',
  words: ['cd'],
  summary: 'Change the working directory',
  details: 'After a cd that fails, relative paths are refused until one succeeds.',
  only: 'in-shell',
  params: { path: param(path, 'The directory; by default your own under /user', { operand: 'only' }) },
  examples: [['cd /apps']],
  run(args, { cluster: { namespace, caller }, session }) {
    const directory = namespace.requireDirectory(args.path ?? homeDirectory(caller.user.name));
    namespace.requireRight(directory, 'lookupdir');
    session.state.workingDirectory = directory.path;
  },
  // No REST endpoint tells of directories, so the path is taken on trust.
  runRemote(args, { remote, session }) {
    session.state.workingDirectory = args.path ?? homeDirectory(remote.profile.user);
  },
  afterFailure(session) {
    session.state.workingDirectory = NO_DIRECTORY;
  },
});
