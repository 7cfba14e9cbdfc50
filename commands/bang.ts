import { Errno, MaprError } from '../src/base/errors.ts';
import { defineCommand, param } from '../src/core/command.ts';
import { text } from '../src/core/param-types.ts';

const STATUS_AFTER_CTRL_C = 130;

export const system = defineCommand({
  dialect: 'dbshell',
  words: ['!'],
  scope: 'session',
  summary: "Hand the rest of the line to the operating system's shell",
  only: 'in-shell',
  params: { line: param(text('line'), 'What to run', { operand: 'or-flag', required: true }) },
  examples: [['! ls']],
  run({ line }, { host }) {
    const status = host.runProgram(line);
    if (status === STATUS_AFTER_CTRL_C) throw new MaprError(Errno.interrupted, 'the program was interrupted');
    if (status !== 0)
      throw new MaprError(Errno.io, `the program ended with status ${status}`, { hint: 'see what it printed' });
  },
});
