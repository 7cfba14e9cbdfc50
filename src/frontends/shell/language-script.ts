import type { MaprError } from '../../base/errors.ts';
import type { SourceStatement } from '../../base/statements.ts';
import type { Language, Syntax } from '../../core/language.ts';
import type { Outcome } from '../../core/session.ts';
import type { ByteSource } from '../../services/transfer/sources.ts';
import type { Runner } from '../cli/runner.ts';
import { linesOf, MAX_COMMAND_LENGTH, placeIn, tooLong } from './script-reader.ts';

/** The statements of a script, each as soon as it is whole. */
function* statementsOf(syntax: Syntax, source: ByteSource): Generator<SourceStatement> {
  const cutter = syntax.cutter();
  let lineNumber = 0;
  let openLength = 0;
  for (const line of linesOf(source)) {
    const ended = cutter.addLine(line, ++lineNumber);
    openLength = ended.length > 0 ? 0 : openLength + line.length;
    if (openLength > MAX_COMMAND_LENGTH) throw tooLong(`${source.name}:${lineNumber}`);
    yield* ended;
  }
  const last = cutter.unfinished();
  if (last) yield last;
}

export function runLanguageStatement(
  runner: Runner,
  { run, failureLines, reportsOnStandardError }: Language,
  text: string,
  placeOf?: (error: MaprError) => string,
): Promise<Outcome> {
  return runner.perform((context) => run(text, context), {
    placeOf,
    vendorLines: failureLines && ((error) => failureLines(error, text, runner.session)),
    isOnStandardError: reportsOnStandardError,
  });
}

/** Returns whether every statement succeeded. */
export async function runLanguageScript(runner: Runner, source: ByteSource, language: Language): Promise<boolean> {
  const { session, world } = runner;
  let allSucceeded = true;
  for (const { text, start } of statementsOf(language.syntax, source)) {
    world.checkWatched?.();
    const outcome = await runLanguageStatement(runner, language, text, (error) =>
      placeIn(source.name, text, start, error),
    );
    allSucceeded &&= outcome === 'done';
    if (session.state.hasEnded || outcome === 'cancelled' || (outcome !== 'done' && language.stopsAtFailure(session)))
      break;
  }
  return allSucceeded;
}
