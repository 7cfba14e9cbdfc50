import { defineCommand, param } from '../src/core/command.ts';
import { say } from '../src/core/output.ts';
import { viewType } from './shared/dbshell/params.ts';

export const view = defineCommand({
  dialect: 'dbshell',
  words: ['view'],
  scope: 'session',
  summary: 'Show later results as JSON or as a table',
  only: 'in-shell',
  params: { view: param(viewType, 'The view; alone, the command shows the current one', { operand: 'only' }) },
  examples: [['view table']],
  run(args, { session }) {
    session.state.view = args.view ?? session.state.view;
    return args.view ? [] : say(session.state.view, { view: session.state.view });
  },
});
