import { invalid, invalidAt, MaprError } from '../../src/base/errors.ts';
import { pathError } from '../../src/base/path-errors.ts';
import { argsOf, defineCommand, type Param, type ParamType, param } from '../../src/core/command.ts';
import { ace, boolean } from '../../src/core/param-types.ts';
import {
  FILE_RIGHT_NAMES,
  FILE_RIGHTS,
  type FileAces,
  type FileRight,
  rightsCarriedBy,
} from '../../src/storage/access/file-aces.ts';
import { setAces } from '../../src/storage/files/attributes.ts';
import { changeTargets, pathsParam, recursive } from '../shared/fs/operands.ts';
import { RIGHT_HELP, takesAces } from '../shared/mfs.ts';

const MAX_LIST_BYTES = 60 * 1024;
const SET_ACES = "mfs -setace -readdir 'g:sales' -lookupdir p -readfile 'g:sales & !u:root' /apps";

const rightParams = Object.fromEntries(
  FILE_RIGHT_NAMES.map((right) => [right, param(ace, RIGHT_HELP[right])]),
) as Record<FileRight, Param<string, Record<never, never>>>;

const aceList: ParamType<FileAces> = {
  placeholder: 'key:ace,...',
  isList: true,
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
