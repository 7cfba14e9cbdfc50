import { mayHoldSecret } from '../../src/base/secrets.ts';
import type { Result } from '../../src/core/command.ts';
import type { Context } from '../../src/core/context.ts';
import type { Language, Prompts } from '../../src/core/language.ts';
import { runBangCommand } from './bang-commands.ts';
import { complete } from './complete.ts';
import { sqlMemory } from './memory.ts';
import { record, resultOf } from './results.ts';
import { SQL_SYNTAX, SQLLINE_SYNTAX } from './syntax.ts';

const MAX_HISTORY_ENTRIES = 500;

function run(statement: string, context: Context, language: Language): Result | Promise<Result> {
  const { history } = sqlMemory(context.session);
  if (!mayHoldSecret(statement)) {
    if (history.push(statement) > MAX_HISTORY_ENTRIES) history.shift();
    record(context.session, [statement]);
  }
  return statement.startsWith('!') ? runBangCommand(statement, context, language) : resultOf(statement, context);
}

function promptsOf(stem: string, { session }: Context): Prompts {
  const { connection, properties } = sqlMemory(session);
  if (properties.silent) return ['', ''];
  const workspace = connection?.session.workspace;
  const first = `${stem}${workspace ? ` (${workspace.name})` : ''}> `;
  return [first, '...> '.padStart(first.length)];
}

export const SQL: Language = {
  syntax: SQL_SYNTAX,
  prompts: (context) => promptsOf('sql', context),
  run: (statement, context) => run(statement, context, SQL),
  complete,
  stopsAtFailure: (session) => !sqlMemory(session).properties.force,
  isSilent: (session) => sqlMemory(session).properties.silent,
};

export const SQLLINE: Language = {
  ...SQL,
  syntax: SQLLINE_SYNTAX,
  prompts: (context) => promptsOf('apache drill', context),
  run: (statement, context) => run(statement, context, SQLLINE),
  stopsAtFailure: (session) => sqlMemory(session).batchDepth > 0 && SQL.stopsAtFailure(session),
  reportsOnStandardError: true,
  failureLines({ description }, statement, session) {
    if (statement.startsWith('!')) return [description];
    const echo = sqlMemory(session).properties.verbose ? statement.split('\n').map((line) => `SQL Query: ${line}`) : [];
    return [`Error: ${description} (state=,code=0)`, ...echo];
  },
};
