import { invalid } from '../../src/base/errors.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { choice, flag } from '../../src/core/param-types.ts';
import { getXattrs } from '../../src/storage/files/xattrs.ts';
import { pathsParam, recursive, showTargets } from '../shared/fs/operands.ts';
import { attributeName } from './setfattr.ts';

const SET_COLOUR = 'fs -setfattr -n user.colour -v blue /apps';

const ENCODERS = {
  text: (value: Buffer) => `"${value.toString()}"`,
  hex: (value: Buffer) => `0x${value.toString('hex')}`,
  base64: (value: Buffer) => `0s${value.toString('base64')}`,
};

export const fsGetAttribute = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-getfattr'],
  summary: 'Show extended attributes',
  params: {
    R: recursive,
    n: param(attributeName, 'Show this attribute', { conflicts: ['d'] }),
    d: param(flag, 'Show all of them'),
    e: param(choice('text', 'hex', 'base64'), 'How to show values', { default: 'text' }),
    path: pathsParam,
  },
  examples: [[SET_COLOUR, 'fs -getfattr -d /apps']],
  run(args, { cluster: { namespace } }) {
    if (args.n === undefined && !args.d) throw invalid('give -n or -d', 'as in "fs -getfattr -d /apps"');
    return showTargets(namespace, args, (node, path) => {
      const rows = getXattrs(namespace, node, args.n).map(({ name, value }) => ({
        path,
        name,
        value: value.length > 0 ? ENCODERS[args.e](value) : '',
      }));
      const lines = rows.map(({ name, value }) => (value ? `${name}=${value}` : name));
      return { kind: 'text', lines: [`# file: ${path}`, ...lines], rows };
    });
  },
});
