import { defineCommand, param } from '../src/core/command.ts';
import { failsUnless } from '../src/core/output.ts';
import { hostPath } from '../src/core/param-types.ts';
import { encodingParam, textSource } from './shared/encoding.ts';

export const script = defineCommand({
  dialect: 'dbshell',
  words: ['script'],
  scope: 'session',
  summary: 'Run the commands in a file on this machine',
  only: 'in-shell',
  params: { file: param(hostPath, 'The file', { operand: 'or-flag', required: true }), encoding: encodingParam },
  examples: [['! echo pwd > setup.txt', 'script --file setup.txt']],
  run: async ({ file, encoding }, { host }) => failsUnless(await host.runScript(textSource(file, encoding, host))),
});
