import { defineCommand } from '../../src/core/command.ts';

export const systemProperties = defineCommand({
  dialect: 'dbshell',
  words: ['system', 'properties'],
  scope: 'session',
  summary: 'Print the facts of this installation',
  params: {},
  examples: [['system properties']],
  run(_, { session, cluster }) {
    const facts = { ...session.properties, user: cluster.caller.user.name };
    const lines = Object.entries(facts).map(([name, value]) => `${name} = ${value}`);
    return { kind: 'text', lines: lines.sort(), rows: [facts] };
  },
});
