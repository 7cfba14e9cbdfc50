import { Errno, MaprError } from '../../src/base/errors.ts';
import { quoteForShell } from '../../src/base/text.ts';
import type { Context } from '../core/context.ts';
import { type Args, defineCommand, param } from '../core/declare.ts';
import { encodingParam, textSource } from '../core/encoding.ts';
import { failsUnless, type Output, say } from '../core/output.ts';
import { hostPath, text } from '../core/types.ts';

const STATUS_AFTER_CTRL_C = 130;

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

const shellCommand = {
  summary: 'Open the database shell, or run its commands from standard input, a file or an argument',
  details: 'Without a terminal there is no banner and no prompt, and the exit status is 1 if any command failed.',
  only: 'outside-shell',
  scope: 'session',
  params: shellParams,
  run: runShell,
} as const;

export const shell = defineCommand({
  ...shellCommand,
  dialect: 'maprlite',
  words: ['shell'],
  examples: [["shell 'list /apps'"]],
});
export const dbshell = defineCommand({
  ...shellCommand,
  dialect: 'mapr',
  words: ['dbshell'],
  examples: [["dbshell 'list /apps'"]],
});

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

export const exit = defineCommand({
  dialect: 'dbshell',
  words: ['exit'],
  scope: 'session',
  aliases: ['quit'],
  summary: 'Leave the shell',
  only: 'in-shell',
  params: {},
  examples: [['exit']],
  run(_, { session }) {
    session.hasEnded = true;
  },
  // A script must not run on past a line such as `exit 1`.
  afterFailure(session) {
    session.hasEnded = true;
  },
});

export const clear = defineCommand({
  dialect: 'dbshell',
  words: ['clear'],
  scope: 'session',
  aliases: ['cls'],
  summary: 'Clear the screen',
  only: 'in-shell',
  params: {},
  examples: [['clear']],
  run: () => ({ kind: 'clear-screen' }),
});

export const env = defineCommand({
  dialect: 'maprlite',
  words: ['env'],
  scope: 'session',
  summary: 'Print the line that puts maprcli, mapr, hadoop, hbase, sqlline and expandaudit on PATH',
  details: 'Use it as: eval "$(maprlite env)". Installing maprlite never shadows a real Hadoop; only this does.',
  only: 'outside-shell',
  params: {},
  examples: [['env']],
  run: (_, { host: { properties } }) =>
    say(`export PATH=${quoteForShell(properties.compat)}:"$PATH"`, { path: properties.compat }),
});
