// The interface through which a shell splits a script into statements, whatever its language.
import type { Position } from './text.ts';

export interface SourceStatement {
  /** Cutting it again must give this one statement. */
  readonly text: string;
  readonly start: Position;
}

/** Cuts one script into statements, a line at a time. */
export interface StatementCutter {
  /** Returns the statements that the line ends. */
  addLine(line: string, lineNumber: number): SourceStatement[];
  /** The statement that needs more lines. At the end of a script it is run as it is. */
  unfinished(): SourceStatement | undefined;
}
