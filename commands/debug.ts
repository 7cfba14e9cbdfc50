import { defineCommand, param } from '../src/core/command.ts';
import { say } from '../src/core/output.ts';
import { choice } from '../src/core/param-types.ts';

export const debug = defineCommand({
  dialect: 'dbshell',
  words: ['debug'],
  scope: 'session',
  summary: 'Show the SQL that later commands run',
  only: 'in-shell',
  params: {
    state: param(choice('on', 'off', 'true', 'false'), 'Alone, the command shows the current state', {
      operand: 'only',
    }),
  },
  examples: [['debug on']],
  run({ state }, { session }) {
    if (state) session.state.tracesSql = state === 'on' || state === 'true';
    return say(`Debug is ${session.state.tracesSql ? 'on' : 'off'}.`, { debug: session.state.tracesSql });
  },
});
