import { defineCommand } from '../src/core/command.ts';
import { say } from '../src/core/output.ts';
import { styleParams } from './shared/dbshell/params.ts';

export const jsonOptions = defineCommand({
  dialect: 'dbshell',
  words: ['jsonoptions'],
  scope: 'session',
  summary: 'Set or show how later commands print documents',
  only: 'in-shell',
  params: styleParams,
  examples: [['jsonoptions --pretty true --withtags false']],
  run(args, { session }) {
    const { pretty = session.state.pretty, withtags: withTags = session.state.withTags } = args;
    Object.assign(session.state, { pretty, withTags });
    return Object.keys(args).length > 0
      ? []
      : say(`{"pretty":${pretty}, "withTags":${withTags}}`, { pretty, withTags });
  },
});
