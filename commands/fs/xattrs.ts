import { invalid } from '../../src/base/errors.ts';
import { quote } from '../../src/base/text.ts';
import { checkXattrName, getXattrs, setXattr } from '../../src/fs/xattrs.ts';
import { defineCommand, type ParamType, param } from '../core/declare.ts';
import { choice, flag } from '../core/types.ts';
import { changeTargets, pathsParam, recursive, showTargets } from './operands.ts';

const SET_COLOUR = 'fs -setfattr -n user.colour -v blue /apps';
const attributeName: ParamType<string> = { placeholder: 'name', parse: checkXattrName };

const attributeValue: ParamType<Buffer> = {
  placeholder: 'value',
  parse(typed) {
    if (!/^0[xs]/i.test(typed)) return Buffer.from(typed.replace(/^"(.*)"$/s, '$1'));
    if (/^0x([\da-f]{2})*$/i.test(typed)) return Buffer.from(typed.slice(2), 'hex');
    if (/^0s[a-z\d+/]*={0,2}$/i.test(typed)) return Buffer.from(typed.slice(2), 'base64');
    throw invalid(
      `${quote(typed)} is not hexadecimal or base64`,
      'put text that starts with 0x or 0s in double quotes',
    );
  },
};

const ENCODERS = {
  text: (value: Buffer) => `"${value.toString()}"`,
  hex: (value: Buffer) => `0x${value.toString('hex')}`,
  base64: (value: Buffer) => `0s${value.toString('base64')}`,
};

export const fsSetAttribute = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-setfattr'],
  summary: 'Set or remove an extended attribute',
  params: {
    n: param(attributeName, 'The attribute to set: user.<name> or trusted.<name>'),
    v: param(attributeValue, 'Its value: text, 0x<hex> or 0s<base64>'),
    x: param(attributeName, 'The attribute to remove', { conflicts: ['n', 'v'] }),
    path: pathsParam,
  },
  examples: [[SET_COLOUR, 'fs -setfattr -x user.colour /apps']],
  run({ n, v = Buffer.alloc(0), x, path }, { cluster: { namespace } }) {
    const name = n ?? x;
    if (name === undefined) throw invalid('give -n or -x', `as in "${SET_COLOUR}"`);
    return changeTargets(namespace, { path }, (node) => setXattr(namespace, node, name, x ? undefined : v));
  },
});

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
