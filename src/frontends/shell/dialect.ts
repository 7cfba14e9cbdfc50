import { SQL } from '../../../commands/sqlline/language.ts';
import { MaprError } from '../../base/errors.ts';
import type { Completions, Language, Prompts } from '../../core/language.ts';
import { LOCAL } from '../../remote/profile.ts';
import type { Runner } from '../cli/runner.ts';
import { complete } from './completion/complete.ts';
import { runLanguageStatement } from './language-script.ts';
import { promptFor, typedStatements } from './script.ts';
import { sqlStartOf } from './statement.ts';

/** What the terminal's worker asks of the shell that it runs. */
export interface Dialect {
  prompts(): Prompts;
  /** Runs one statement, and returns whether it succeeded. */
  run(text: string): Promise<boolean>;
  complete(before: string, after: string): Completions | Promise<Completions>;
}

export function dbshellDialect(runner: Runner): Dialect {
  return {
    prompts: () => [promptFor(runner), '... '],
    run: typedStatements(runner),
    async complete(before, after) {
      const sqlStart = sqlStartOf(before);
      if (sqlStart === undefined || runner.session.destinations.active !== LOCAL)
        return complete(runner.session, before, after);
      return dialectOf(runner, SQL).complete(before.slice(sqlStart).padStart(before.length), after);
    },
  };
}

export function dialectOf(runner: Runner, language: Language): Dialect {
  return {
    prompts: () => language.prompts(runner.quietContext()),
    run: async (text) => (await runLanguageStatement(runner, language, text)) === 'done',
    async complete(before, after) {
      try {
        return await language.complete(before, after, runner.quietContext());
      } catch (error) {
        if (error instanceof MaprError) return { start: 0, candidates: [] };
        throw error;
      }
    },
  };
}
