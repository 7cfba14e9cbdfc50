import { defineCommand } from '../../src/core/command.ts';
import { params, put } from './shared/put.ts';

export const fsPut = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-put'],
  aliases: ['-copyFromLocal'],
  summary: 'Copy files and folders from this machine into the cluster',
  details: 'The last path is the destination; with only one path, the destination is the working directory.',
  params,
  examples: [['fs -put customers.jsonl /tmp/']],
  run: (args, context) => put(args, context),
});
