import { formatSecond } from '../../src/base/dates.ts';
import { invalid } from '../../src/base/errors.ts';
import { quote } from '../../src/base/text.ts';
import { defineCommand, type ParamType, param } from '../../src/core/command.ts';
import { flag } from '../../src/core/param-types.ts';
import { changeTimes } from '../../src/storage/files/attributes.ts';
import { writeFile } from '../../src/storage/files/files.ts';
import { expandGlob } from '../../src/storage/files/glob.ts';
import { attempt, pathsParam } from '../shared/fs/operands.ts';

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
