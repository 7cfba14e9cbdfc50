import { join } from 'node:path';
import { version } from '../../../package.json';
import { homeFolder } from '../../cli/environment.ts';
import { History } from './history.ts';
import { TerminalShell } from './shell.ts';

const BANNER = `maprlite ${version}, a MapR-DB shell
help lists the commands, Tab completes, Ctrl-R searches, Ctrl-D leaves.
`;

/** Runs the interactive shell on this process's terminal, and resolves to whether it ended well. */
export function startTerminalShell(packageFolder: string): Promise<boolean> {
  // Ctrl-C in a program started with ! reaches this process too, and must not end it.
  process.on('SIGINT', () => {});
  const history = new History(join(homeFolder(process.env), 'history'));
  return new Promise((resolve, reject) => {
    new TerminalShell(packageFolder, history, BANNER, (outcome) =>
      outcome instanceof Error ? reject(outcome) : resolve(outcome),
    );
  });
}
