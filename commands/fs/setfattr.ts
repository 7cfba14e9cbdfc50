import { invalid } from '../../src/base/errors.ts';
import { quote } from '../../src/base/text.ts';
import { defineCommand, type ParamType, param } from '../../src/core/command.ts';
import { checkXattrName, setXattr } from '../../src/storage/files/xattrs.ts';
import { changeTargets, pathsParam } from '../shared/fs/operands.ts';

export const attributeName: ParamType<string> = { placeholder: 'name', parse: checkXattrName };

const SET_COLOUR = 'fs -setfattr -n user.colour -v blue /apps';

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
