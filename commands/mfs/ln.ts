import { defineCommand, type ParamType, param } from '../../src/core/command.ts';
import { resolvePath } from '../../src/storage/files/paths.ts';
import { attempt, oneOperand, typedPath } from '../shared/fs/operands.ts';

export const link = param(typedPath, 'The path of the new link', oneOperand);

/** A relative target stays relative, to the link's directory. */
const linkTarget: ParamType<string> = {
  placeholder: 'path',
  completes: 'path',
  parse(typed) {
    const absolute = resolvePath(typed, '/');
    return typed.startsWith('maprfs:') ? absolute : typed;
  },
};

export const mfsSymbolicLink = defineCommand({
  dialect: 'hadoop',
  words: ['mfs', '-ln'],
  summary: 'Make a symbolic link',
  details: 'The target need not exist. A link that would lead back to itself is refused.',
  params: {
    target: param(linkTarget, "Where it leads; a relative path starts at the link's directory", oneOperand),
    link,
  },
  examples: [['mfs -ln /apps /tmp/apps']],
  run: ({ target, link }, { cluster }) =>
    attempt(link, () => cluster.namespace.makeSymbolicLink(target, link.absolute)),
});
