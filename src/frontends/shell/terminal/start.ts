import { join } from 'node:path';
import { homeFolder } from '../../../core/settings.ts';
import { SYNTAXES } from '../languages/syntaxes.ts';
import type { ShellSetup } from '../protocol.ts';
import { History } from './history.ts';
import { DBSHELL_INPUT, inputSyntaxOf } from './input-syntax.ts';
import { TerminalShell } from './shell.ts';

/** Runs the interactive shell on this process's terminal, and resolves to whether it ended well. */
export function startTerminalShell(setup: ShellSetup): Promise<boolean> {
  // Ctrl-C in a program started with ! reaches this process too, and must not end it.
  process.on('SIGINT', () => {});
  const syntax = SYNTAXES.find(({ name }) => name === setup.language);
  const input = syntax ? inputSyntaxOf(syntax) : DBSHELL_INPUT;
  const history = new History(join(homeFolder(process.env), input.historyFile));
  return new Promise((resolve, reject) => {
    new TerminalShell(setup, history, input, (outcome) =>
      outcome instanceof Error ? reject(outcome) : resolve(outcome),
    );
  });
}
