// The declaration that "shell" and "dbshell" share.
import { type Args, param } from '../../src/core/command.ts';
import type { Context } from '../../src/core/context.ts';
import { failsUnless, type Output } from '../../src/core/output.ts';
import { hostPath, text } from '../../src/core/param-types.ts';
import { encodingParam, textSource } from './encoding.ts';

const shellParams = {
  cmdfile: param(hostPath, 'Run the commands in this file', { conflicts: ['command'] }),
  command: param(text('command'), 'Run this command, given as one argument', {
    operand: 'or-flag',
    conflicts: ['encoding'],
  }),
  encoding: encodingParam,
};

async function runShell(
  { cmdfile, command, encoding }: Args<typeof shellParams>,
  { host }: Context,
): Promise<Output[]> {
  if (cmdfile !== undefined || encoding) return failsUnless(await host.runScript(textSource(cmdfile, encoding, host)));
  if (command === undefined) return failsUnless(await host.openShell());
  return failsUnless(await host.runScript({ name: 'argument', size: undefined, read: () => [Buffer.from(command)] }));
}

export const shellCommand = {
  summary: 'Open the database shell, or run its commands from standard input, a file or an argument',
  details: 'Without a terminal there is no banner and no prompt, and the exit status is 1 if any command failed.',
  only: 'outside-shell',
  scope: 'session',
  params: shellParams,
  run: runShell,
} as const;
