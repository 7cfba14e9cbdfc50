import {
  FILE_RIGHT_NAMES,
  FILE_RIGHTS,
  type FileAces,
  type FileRight,
  rightsCarriedBy,
} from '../../src/access/file-aces.ts';
import { formatMode } from '../../src/access/mode.ts';
import { invalid, invalidAt, MaprError } from '../../src/base/errors.ts';
import { pathError } from '../../src/base/path-errors.ts';
import { deleteAces, setAces } from '../../src/fs/attributes.ts';
import { noteAttributesRead } from '../../src/fs/auditing.ts';
import { acesOf, isDataset } from '../../src/fs/inodes.ts';
import { isDirectory, type Node } from '../../src/fs/namespace.ts';
import { argsOf, defineCommand, type Param, type ParamType, param } from '../core/declare.ts';
import { ace, boolean } from '../core/types.ts';
import { changeTargets, pathsParam, recursive, showTargets } from '../fs/operands.ts';
import { factSheet } from './facts.ts';

const MAX_LIST_BYTES = 60 * 1024;
const SET_ACES = "mfs -setace -readdir 'g:sales' -lookupdir p -readfile 'g:sales & !u:root' /apps";

export const RIGHT_HELP: Readonly<Record<FileRight, string>> = {
  readfile: 'Who may read a file',
  writefile: 'Who may write a file',
  executefile: 'Who may execute a file',
  readdir: 'Who may list a directory',
  addchild: 'Who may add an entry to a directory',
  deletechild: 'Who may delete an entry from a directory',
  lookupdir: 'Who may look a name up in a directory',
};

const rightParams = Object.fromEntries(
  FILE_RIGHT_NAMES.map((right) => [right, param(ace, RIGHT_HELP[right])]),
) as Record<FileRight, Param<string, Record<never, never>>>;

const aceList: ParamType<FileAces> = {
  placeholder: 'key:ace,...',
  parse(typed, context) {
    if (Buffer.byteLength(typed) > MAX_LIST_BYTES)
      throw invalid('a list of ACEs has at most 60 KB', 'name groups instead of users');
    const aces: Partial<Record<FileRight, string>> = {};
    let offset = 0;
    for (const part of typed.split(',')) {
      const [prefix = '', key] = /^\s*(\w+):/.exec(part) ?? [];
      const right = FILE_RIGHT_NAMES.find((name) => FILE_RIGHTS[name].key === key);
      if (!right || right in aces) {
        const cause = right ? `${key} is given twice` : 'expected one of rf: wf: ef: rd: ld: ac: dc:';
        throw invalidAt(typed, offset, cause, 'write it like "rf:p,wf:u:ana"');
      }
      try {
        aces[right] = ace.parse(part.slice(prefix.length), context);
      } catch (error) {
        if (!(error instanceof MaprError)) throw error;
        throw error.with({
          excerpt: { text: typed, offset: offset + prefix.length + (error.details.excerpt?.offset ?? 0) },
        });
      }
      offset += part.length + 1;
    }
    return aces;
  },
};

/** A table or a stream has ACEs of its own. Below a directory it is passed over. */
function takesAces({ path, inode }: Node, isRecursive: boolean | undefined): boolean {
  if (!isDataset(inode.kind) || isRecursive) return !isDataset(inode.kind);
  const commands = inode.kind === 'table' ? '"table edit" and "table cf edit"' : '"stream edit"';
  throw invalid(`Is a ${inode.kind}`, `its ACEs belong to ${commands}`).within(path);
}

export const mfsSetAce = defineCommand({
  dialect: 'hadoop',
  words: ['mfs', '-setace'],
  summary: 'Set ACEs of files and directories; types that are not named stay',
  details: 'Either an ACE or the mode bits can grant access. A directory carries the ACEs of files to hand them down.',
  params: {
    R: recursive,
    aces: param(aceList, 'Several at once, by the keys rf wf ef rd ld ac dc'),
    ...rightParams,
    preservemodebits: param(boolean, 'Leave the mode bits as they are', { default: 'false' }),
    setinherit: param(boolean, "Whether a directory's new entries get its ACEs and tags; at first they do"),
    path: pathsParam,
  },
  examples: [[SET_ACES], ["mfs -setace -R -aces 'rf:p,wf:u:ana' /apps"]],
  run(args, { cluster: { namespace } }) {
    const flagged = argsOf(rightParams, args);
    const aces = { ...args.aces, ...flagged };
    const named = FILE_RIGHT_NAMES.filter((right) => right in aces);
    const repeated = named.find((right) => right in flagged && args.aces && right in args.aces);
    if (repeated) throw invalid(`-${repeated} is also in -aces`, 'give it once');
    if (named.length === 0 && args.setinherit === undefined) throw invalid('no ACE is given', `as in "${SET_ACES}"`);
    const change = { aces, keepsMode: args.preservemodebits, inherits: args.setinherit };
    return changeTargets(namespace, args, (node) => {
      if (!takesAces(node, args.R)) return;
      const misplaced = named.find((right) => !rightsCarriedBy(node.inode.kind).includes(right));
      if (misplaced && !args.R) throw pathError('ENOTDIR', node.path, `${misplaced} is a right on directories`);
      setAces(namespace, node, change);
    });
  },
});

export const mfsGetAce = defineCommand({
  dialect: 'hadoop',
  words: ['mfs', '-getace'],
  summary: 'Show the ACEs and the mode of files and directories',
  params: { R: recursive, path: pathsParam },
  examples: [[SET_ACES, 'mfs -getace /apps']],
  run: (args, { cluster: { namespace } }) =>
    showTargets(namespace, args, (node, path) => {
      if (!takesAces(node, args.R)) return undefined;
      noteAttributesRead(namespace.caller, node, 'GETPERM');
      const { inode } = node;
      const aces = acesOf(inode);
      return factSheet(path, {
        ...Object.fromEntries(rightsCarriedBy(inode.kind).map((right) => [right, aces[right] ?? ''])),
        ...(isDirectory(node) && { inherit: inode.inherits === 1 }),
        mode: formatMode(inode.mode),
      });
    }),
});

export const mfsDeleteAce = defineCommand({
  dialect: 'hadoop',
  words: ['mfs', '-delace'],
  summary: 'Delete all ACEs of files and directories; the mode bits stay',
  params: { R: recursive, path: pathsParam },
  examples: [[SET_ACES, 'mfs -delace /apps']],
  run: (args, { cluster: { namespace } }) =>
    changeTargets(namespace, args, (node) => {
      if (takesAces(node, args.R)) deleteAces(namespace, node);
    }),
});
