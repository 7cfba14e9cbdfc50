import type { Session } from '../../src/core/session.ts';
import { OPTION_NAMES } from '../../src/query/sql/options.ts';
import { tokensOf } from '../../src/query/sql/syntax/tokens.ts';
import { sqlMemory } from './memory.ts';

/**
 * Keeps later statements from running under what a failed USE or SET was meant to replace. It goes by the words, since
 * the statement may not parse. An option gets the empty value, which a statement that needs the option refuses.
 */
export function forgetSettingOf(statement: string, session: Session): void {
  const sql = sqlMemory(session).connection?.session;
  const [first] = tokensOf(statement);
  const verb = first?.text.toUpperCase() ?? '';
  if (sql && verb === 'USE') sql.workspace = undefined;
  if (!sql || !['ALTER', 'SET', 'RESET'].includes(verb)) return;
  const text = statement.toLowerCase().replaceAll('`', '');
  for (const name of OPTION_NAMES) if (text.includes(name)) sql.options.set(name, '');
}
