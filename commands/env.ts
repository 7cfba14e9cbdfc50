import { quoteForShell } from '../src/base/text.ts';
import { defineCommand } from '../src/core/command.ts';
import { say } from '../src/core/output.ts';

export const env = defineCommand({
  dialect: 'maprlite',
  words: ['env'],
  scope: 'session',
  summary: 'Print the line that puts maprcli, mapr, hadoop, hbase, sqlline and expandaudit on PATH',
  details: 'Use it as: eval "$(maprlite env)". Installing maprlite never shadows a real Hadoop; only this does.',
  only: 'outside-shell',
  params: {},
  examples: [['env']],
  run: (_, { session: { properties } }) =>
    say(`export PATH=${quoteForShell(properties.compat)}:"$PATH"`, { path: properties.compat }),
});
