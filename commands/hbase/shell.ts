import { defineCommand, param } from '../../src/core/command.ts';
import { failsUnless } from '../../src/core/output.ts';
import { flag, hostPath } from '../../src/core/param-types.ts';
import { encodingParam, textSource } from '../shared/encoding.ts';
import { HBASE } from './shell/language.ts';
import { shellMemory } from './shell/verb.ts';

export const hbaseShell = defineCommand({
  dialect: 'hbase',
  words: ['hbase', 'shell'],
  shortForm: ['hbase'],
  summary: 'Open the shell for binary tables, or run its commands from standard input or a file',
  details: 'As in HBase, a command that fails ends the run and sets the exit status only with -n.',
  only: 'outside-shell',
  params: {
    file: param(hostPath, 'Run these commands first; without -n or an exit among them, the shell then opens', {
      operand: 'only',
    }),
    encoding: encodingParam,
    noninteractive: param(flag, 'Stop at the first command that fails, with exit status 1', { aliases: ['n'] }),
  },
  examples: [[`hbase shell -n <<< "create '/tmp/t1', 'f'; put '/tmp/t1', 'r1', 'f:a', 'one'; scan '/tmp/t1'"`]],
  async run({ file, encoding, noninteractive = false }, { host, session }) {
    const memory = shellMemory(session);
    memory.stopsAtFailure = noninteractive;
    const script = file !== undefined || encoding ? textSource(file, encoding, host) : undefined;
    const succeeded = await (script ? host.runScript(script, HBASE) : host.openShell(HBASE));
    if (file !== undefined && !noninteractive && !session.state.hasEnded) await host.openShell(HBASE);
    return failsUnless((succeeded || !noninteractive) && !memory.endsInFailure);
  },
});
