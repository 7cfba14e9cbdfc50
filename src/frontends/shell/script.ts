import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { escapeControls } from '../../base/text.ts';
import type { Language } from '../../core/language.ts';
import { withoutProgramName } from '../../core/lookup.ts';
import type { Outcome } from '../../core/session.ts';
import { LOCAL } from '../../remote/profile.ts';
import type { ByteSource } from '../../services/transfer/sources.ts';
import { findCommand } from '../cli/commands.ts';
import { withLeadingFlagsLast } from '../cli/grammar.ts';
import type { Runner, RunOptions } from '../cli/runner.ts';
import { runLanguageScript } from './language-script.ts';
import { placeIn, statementsOf } from './script-reader.ts';
import { type Statement, splitStatements } from './statement.ts';

const MAX_NESTED_SCRIPTS = 16;

/** How many scripts each runner is inside. */
const depths = new WeakMap<Runner, number>();

/** Keeps later lines from relying on one that has failed or was skipped. */
function noteFailure({ session }: Runner, { words }: Statement): void {
  const { persona, rest } = withoutProgramName(words, ({ text }) => text);
  findCommand(persona, withLeadingFlagsLast(rest), true).command?.afterFailure?.(session);
}

async function runStatement(runner: Runner, statement: Statement, locate?: RunOptions['locate']): Promise<Outcome> {
  const { words, fault } = statement;
  if (words.length === 0 && !fault) return 'done';
  const { persona, rest } = withoutProgramName(words, ({ text }) => text);
  if (fault) await runner.report(locate?.(fault) ?? fault);
  const outcome = fault ? 'bad usage' : await runner.run(persona, rest, { isInShell: true, locate });
  if (outcome !== 'done') noteFailure(runner, statement);
  return outcome;
}

function firstWordOf({ words }: Statement): string {
  return withoutProgramName(words, ({ text }) => text).rest[0]?.text.toLowerCase() ?? '';
}

/** At a prompt, a typo leaves a transaction open. But the commit after it may have been pasted, so it has to be given twice. */
export function typedStatements(runner: Runner): (text: string) => Promise<boolean> {
  const { transaction } = runner.session;
  let hasUnconfirmedFailure = false;
  return async (text) => {
    const [statement] = splitStatements(text).statements;
    if (!statement) return true;
    if (hasUnconfirmedFailure && firstWordOf(statement) === 'commit' && !transaction.hasFailed) {
      hasUnconfirmedFailure = false;
      await runner.report(
        invalid('a command in this transaction failed', 'commit again to keep the others, or rollback'),
      );
      return false;
    }
    const succeeded = (await runStatement(runner, statement)) === 'done';
    hasUnconfirmedFailure = transaction.isOpen && (hasUnconfirmedFailure || !succeeded);
    return succeeded;
  };
}

/** Runs every command, also after one fails. A failure inside a transaction undoes it, and skips the rest of it. */
async function runAll(runner: Runner, source: ByteSource): Promise<boolean> {
  const { session } = runner;
  const { transaction } = session;
  let allSucceeded = true;
  for (const statement of statementsOf(source)) {
    if (transaction.hasFailed && !['commit', 'rollback', 'exit', 'quit'].includes(firstWordOf(statement))) {
      noteFailure(runner, statement);
      continue;
    }
    runner.world.checkWatched?.();
    const hadFailed = transaction.hasFailed;
    const outcome = await runStatement(runner, statement, (error) =>
      error.within(placeIn(source.name, statement.text, { line: statement.firstLine, column: 1 }, error)),
    );
    allSucceeded &&= outcome === 'done';
    if (outcome !== 'done' && transaction.isOpen && !hadFailed) {
      transaction.abort();
      const hint = 'nothing since begin is kept, and the commands up to its commit are skipped';
      await runner.report(new MaprError(Errno.cancelled, 'the transaction is rolled back', { hint }));
    }
    if (session.state.hasEnded || outcome === 'cancelled') break;
  }
  return allSucceeded;
}

export async function runScript(runner: Runner, source: ByteSource, language?: Language): Promise<boolean> {
  const depth = depths.get(runner) ?? 0;
  if (depth >= MAX_NESTED_SCRIPTS)
    throw invalid(`scripts nest at most ${MAX_NESTED_SCRIPTS} deep`, 'check for one that runs itself');
  depths.set(runner, depth + 1);
  try {
    return await (language ? runLanguageScript(runner, source, language) : runAll(runner, source));
  } finally {
    depths.set(runner, depth);
  }
}

export function promptFor({ session }: Runner): string {
  const { identity, destinations } = session;
  const { active, remoteUser = '' } = destinations;
  const who = active === LOCAL ? identity.user.name : `${remoteUser}@${active}`;
  return `maprdb ${escapeControls(who)}:${session.transaction.isOpen ? '*' : ''}> `;
}

/** For a terminal that cannot move its cursor, such as an editor's: a plain prompt before each line is read. */
export function withPrompts(runner: Runner, source: ByteSource, language?: Language): ByteSource {
  const prompt = (): void =>
    runner.world.stdout.write(language?.prompts(runner.quietContext())[0] ?? promptFor(runner));
  return {
    ...source,
    *read() {
      prompt();
      for (const chunk of source.read()) {
        yield chunk;
        prompt();
      }
    },
  };
}
