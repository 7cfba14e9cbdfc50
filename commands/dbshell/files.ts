import { homeDirectory, NO_DIRECTORY, resolvePath } from '../../src/fs/paths.ts';
import { defineCommand, param } from '../core/declare.ts';
import { say } from '../core/output.ts';
import { path } from '../core/types.ts';
import { listPaths } from '../fs/ls.ts';
import { type TypedPath, typedPath } from '../fs/operands.ts';
import { catPaths } from '../fs/read.ts';

function inFull({ absolute }: TypedPath): TypedPath {
  return { absolute, show: (shown) => shown };
}

export const ls = defineCommand({
  dialect: 'dbshell',
  words: ['ls'],
  summary: 'List files, directories and tables',
  params: { path: param(typedPath, 'Paths or patterns', { operand: 'only', many: true, default: '.' }) },
  examples: [['ls /']],
  run: (args, { cluster }) => listPaths(cluster.namespace, args.path.map(inFull), {}),
});

export const cat = defineCommand({
  dialect: 'dbshell',
  words: ['cat'],
  summary: 'Print files',
  params: { path: param(typedPath, 'Paths or patterns', { operand: 'only', many: true, required: true }) },
  examples: [['fs -put customers.jsonl /tmp', 'cat /tmp/customers.jsonl']],
  run: (args, { cluster }) => catPaths(cluster.namespace, args.path),
});

export const mkdir = defineCommand({
  dialect: 'dbshell',
  words: ['mkdir'],
  summary: 'Make a directory, and any missing above it',
  params: { path: param(path, 'The directory', { operand: 'only', required: true }) },
  examples: [['mkdir /apps/crm']],
  run(args, { cluster }) {
    cluster.namespace.ensureDirectory(args.path);
  },
});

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
    session.workingDirectory = directory.path;
  },
  // No REST endpoint tells of directories, so the path is taken on trust.
  runRemote(args, { remote, session }) {
    session.workingDirectory = args.path ?? homeDirectory(remote.profile.user);
  },
  afterFailure(session) {
    session.workingDirectory = NO_DIRECTORY;
  },
});

export const pwd = defineCommand({
  dialect: 'dbshell',
  words: ['pwd'],
  scope: 'session',
  summary: 'Print the working directory',
  only: 'in-shell',
  params: {},
  examples: [['pwd']],
  run(_, { session }) {
    const path = resolvePath('.', session.workingDirectory);
    return say(path, { path });
  },
});
