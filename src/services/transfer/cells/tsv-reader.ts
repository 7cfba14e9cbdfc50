// Reads the lines of an ImportTsv input, and counts, logs or refuses the bad ones.
import { invalid } from '../../../base/errors.ts';
import { plural } from '../../../base/text.ts';
import { type Bytes, showBytes } from '../../../datasets/cells/bytes.ts';
import type { Cell } from '../../../datasets/cells/cell.ts';
import { cellsOfLine, type TsvOptions } from './tsv.ts';

interface TsvReaderOptions extends TsvOptions {
  readonly skipsBadLines: boolean;
  readonly logsBadLines: boolean;
}

const LONGEST_LOGGED = 1000;

/** Turns lines into cells, and keeps count. */
export function tsvReader(options: TsvReaderOptions, warn: (text: string) => void) {
  const counts = { cells: 0, lines: 0, badLines: 0 };
  let firstFault = '';
  let hasSeenQuote = false;
  const read = (line: Bytes, placeOf: () => string): Cell[] => {
    const cells = cellsOfLine(line, options);
    if (typeof cells !== 'string') {
      if (!hasSeenQuote && (line.startsWith('"') || line.includes(`${options.separator}"`))) {
        hasSeenQuote = true;
        warn(`${placeOf()}: a field starts with a quote, which is stored as part of it`);
      }
      counts.lines++;
      counts.cells += cells.length;
      return cells;
    }
    if (!options.skipsBadLines)
      throw invalid(cells, 'mend the line, or check -Dimporttsv.columns and -Dimporttsv.separator');
    if (options.logsBadLines) warn(`${placeOf()}: ${cells}: ${showBytes(line.slice(0, LONGEST_LOGGED))}`);
    if (counts.badLines++ === 0) firstFault = `${placeOf()}: ${cells}`;
    return [];
  };
  const requireGoodLine = (): void => {
    if (counts.lines > 0 || counts.badLines === 0) return;
    throw invalid(
      `the input holds no good line and ${plural(counts.badLines, 'bad line')}, starting with ${firstFault}`,
      'check -Dimporttsv.columns and -Dimporttsv.separator',
    );
  };
  const warnOfSkipped = (): void => {
    if (counts.lines === 0) warn('the input holds no good line');
    if (firstFault) warn(`skipped ${plural(counts.badLines, 'bad line')}, starting with ${firstFault}`);
  };
  return { read, counts, requireGoodLine, warnOfSkipped };
}
