import { SQL_SYNTAX } from '../../../../commands/sqlline/syntax.ts';
import { version } from '../../../../package.json';
import type { Span, Syntax } from '../../../core/language.ts';
import { spansOf } from '../../cli/output/highlight.ts';
import { splitStatements, sqlStartOf } from '../statement.ts';

/** How the terminal reads what is being typed. */
export interface InputSyntax {
  readonly banner: string;
  /** Its name in the home. */
  readonly historyFile: string;
  /** The texts of the statements, and whether the last one needs more lines. */
  split(text: string): { statements: string[]; isOpen: boolean };
  spansOf(text: string): Span[];
}

const KEYS = 'Tab completes, Ctrl-R searches, Ctrl-D leaves.';

export const DBSHELL_INPUT: InputSyntax = {
  banner: `maprlite ${version}, a MapR-DB shell\nhelp lists the commands, ${KEYS}\n`,
  historyFile: 'history',
  split(text) {
    const { statements, isOpen } = splitStatements(text);
    return { statements: statements.map((statement) => statement.text), isOpen };
  },
  spansOf: (text) => (sqlStartOf(text) === undefined ? spansOf(text) : SQL_SYNTAX.spansOf(text)),
};

export function inputSyntaxOf(syntax: Syntax): InputSyntax {
  return {
    banner: `maprlite ${version}, ${syntax.banner}\n${KEYS}\n`,
    historyFile: `${syntax.name}-history`,
    split(text) {
      const cutter = syntax.cutter();
      const ended = text.split('\n').flatMap((line, at) => cutter.addLine(line, at + 1));
      const open = cutter.unfinished();
      return { statements: ended.concat(open ?? []).map((statement) => statement.text), isOpen: open !== undefined };
    },
    spansOf: syntax.spansOf,
  };
}
