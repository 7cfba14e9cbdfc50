import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { type Position, positionOf } from '../../base/text.ts';
import { LineDecoding } from '../../formats/text-decoding.ts';
import { MAX_DOCUMENT_BYTES } from '../../ojai/value.ts';
import type { ByteSource } from '../../services/transfer/sources.ts';
import { type Statement, StatementScanner } from './statement.ts';

export interface NumberedStatement extends Statement {
  readonly firstLine: number;
}

export const MAX_COMMAND_LENGTH = 4 * MAX_DOCUMENT_BYTES;
/** Inside JSON, no line starts with a bare word other than these. */
const STARTS_A_COMMAND = /^\s*(?!(true|false|null)\b)[a-z]+(\s+[^\s:]|\s*$)/i;

export function tooLong(place?: string): MaprError {
  return new MaprError(Errno.tooBig, 'the command is longer than any document may be', {
    place,
    hint: 'a document holds up to 32 MB',
  });
}

/** Where an error lies in a script, given the statement that raised it. */
export function placeIn(name: string, statement: string, start: Position, { details: { excerpt } }: MaprError): string {
  if (excerpt?.text !== statement) return `${name}:${start.line}`;
  const { line, column } = positionOf(statement, excerpt.offset, start);
  return `${name}:${line}:${column}`;
}

/** Lines as they arrive. Where scripts were joined, a line may start with a byte-order mark. */
export function* linesOf(source: ByteSource): Generator<string> {
  for (const lines of new LineDecoding(source, MAX_COMMAND_LENGTH, tooLong).all(source.read()))
    for (const line of lines) yield line.replace(/^\ufeff/, '');
}

/** The commands of a script, each as soon as it is whole. */
export function* statementsOf(source: ByteSource): Generator<NumberedStatement> {
  let scanner = new StatementScanner();
  let firstLine = 1;
  let lineNumber = 0;
  const finish = (nextLine: number): NumberedStatement => {
    const statement = { ...scanner.finish(), firstLine };
    scanner = new StatementScanner();
    firstLine = nextLine;
    return statement;
  };
  for (const line of linesOf(source)) {
    lineNumber++;
    // A missing bracket must not swallow the rest of the script.
    if (scanner.isInJson && STARTS_A_COMMAND.test(line)) yield finish(lineNumber);
    scanner.addLine(line);
    if (scanner.length > MAX_COMMAND_LENGTH) throw tooLong(`${source.name}:${firstLine}`);
    if (!scanner.isOpen) yield finish(lineNumber + 1);
  }
  if (scanner.isInJson) yield finish(lineNumber);
  // The rest might have narrowed what the command does.
  else if (scanner.isOpen)
    throw invalid('the script ends after a \\', 'finish the command').within(`${source.name}:${lineNumber}`);
}
