import { formatSecond } from '../../src/base/dates.ts';
import { invalid } from '../../src/base/errors.ts';
import { quote } from '../../src/base/text.ts';
import { changeTimes } from '../../src/fs/attributes.ts';
import { requireFile, truncateFile, writeFile } from '../../src/fs/files.ts';
import { expandGlob } from '../../src/fs/glob.ts';
import { defineCommand, type ParamType, param } from '../core/declare.ts';
import { say } from '../core/output.ts';
import { flag, integer } from '../core/types.ts';
import { attempt, eachTarget, PUT_SAMPLE, pathsParam } from './operands.ts';

const timestamp: ParamType<number> = {
  placeholder: 'yyyyMMdd:HHmmss',
  parse(typed) {
    const spelled = typed.replace(/^(\d{4})(\d\d)(\d\d):(\d\d)(\d\d)(\d\d)$/, '$1-$2-$3 $4:$5:$6');
    const millis = Date.parse(spelled.replace(' ', 'T'));
    if (formatSecond(millis) === spelled) return millis;
    throw invalid(`${quote(typed)} is not a time`, 'write it as 20240725:133500, in the local time zone');
  },
};

export const fsTouch = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-touch'],
  summary: 'Set the times of files, making empty ones where there are none',
  params: {
    a: param(flag, 'Set only the time of access'),
    m: param(flag, 'Set only the time of change'),
    t: param(timestamp, 'The time to set; by default the present'),
    c: param(flag, 'Make no file'),
    path: pathsParam,
  },
  examples: [['fs -touch -t 20240725:133500 /tmp/ready']],
  *run({ a, m, t, c, path: paths }, { cluster: { namespace, caller } }) {
    const time = t ?? caller.now();
    const times = { ...((m || !a) && { modified: time }), ...((a || !m) && { accessed: time }) };
    for (const path of paths) {
      yield* attempt(path, () => {
        const nodes = expandGlob(namespace, path.absolute);
        if (nodes.length === 0 && !c) writeFile(namespace, path.absolute, [], { attributes: times });
        for (const node of nodes) changeTimes(namespace, node, times);
      });
    }
  },
});

export const fsTouchEmpty = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-touchz'],
  summary: 'Make empty files; one that has content is an error',
  params: { path: pathsParam },
  examples: [['fs -touchz /tmp/_SUCCESS']],
  *run({ path: paths }, { cluster: { namespace, caller } }) {
    for (const path of paths) {
      yield* attempt(path, () => {
        const nodes = expandGlob(namespace, path.absolute);
        if (nodes.length === 0) writeFile(namespace, path.absolute, []);
        for (const node of nodes) {
          requireFile(node);
          if (node.inode.size > 0)
            throw invalid('Not a zero-length file', 'fs -truncate 0 empties it').within(node.path);
          changeTimes(namespace, node, { modified: caller.now() });
        }
      });
    }
  },
});

export const fsTruncate = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-truncate'],
  summary: 'Cut files to a length',
  params: {
    w: param(flag, 'Wait until it is done, as is always done'),
    length: param(integer(0), 'The bytes to keep', { operand: 'only', required: true }),
    path: pathsParam,
  },
  examples: [[PUT_SAMPLE, 'fs -truncate 100 /tmp/customers.jsonl']],
  run: ({ length, path }, { cluster: { namespace } }) =>
    eachTarget(namespace, path, (node, typed) => {
      truncateFile(namespace, node, length);
      return [say(`Truncated ${typed.show(node.path)} to length: ${length}`, { path: node.path, length })];
    }),
});
