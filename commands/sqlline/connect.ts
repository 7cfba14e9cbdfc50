import { invalid, notSupported } from '../../src/base/errors.ts';
import { quote } from '../../src/base/text.ts';
import type { Context } from '../../src/core/context.ts';
import type { Session } from '../../src/core/session.ts';
import { newSqlSession, type SqlSession } from '../../src/query/sql/execute.ts';
import { requireWorkspace } from '../../src/query/sql/workspaces.ts';
import { LOCAL_URL, sqlMemory } from './memory.ts';

const THIS_MACHINE = /^(local|localhost|127\.0\.0\.1)([:/]|$)/i;

/** Starts a new SQL session. As with a Drill that does not impersonate, the user's name gives no rights. */
export function connect({ cluster: { caller }, session }: Context, url: string, givenUser?: string): void {
  const [, rest] = /^jdbc:drill:(.*)$/is.exec(url) ?? [];
  if (rest === undefined) throw invalid('the address does not start with jdbc:drill:', `write ${LOCAL_URL}`);
  const sql: SqlSession = { ...newSqlSession(), userName: givenUser };
  const settings = rest.split(';').filter((setting) => setting.trim() !== '');
  for (const setting of settings) {
    const [, name = '', value = ''] = /^\s*([^=]*)=?(.*)$/s.exec(setting) ?? [];
    if (/^schema$/i.test(name)) sql.workspace = requireWorkspace(value, undefined);
    else if (/^user$/i.test(name)) sql.userName ??= value;
    else if (!/^(zk|drillbit|password)$/i.test(name))
      throw notSupported(`the setting ${quote(name)} of an address is not supported`);
    else if (!/^password$/i.test(name) && !THIS_MACHINE.test(value))
      caller.warn(`${value} is not contacted; statements run on the cluster on this machine`);
  }
  if (sql.userName && sql.userName !== caller.user.name)
    caller.warn(`statements run with the rights of ${caller.user.name}; MAPRLITE_USER acts as someone else`);
  sqlMemory(session).connection = { url: url.replace(/(password=)[^;]*/gi, '$1***'), session: sql };
}

export function connected(session: Session): SqlSession {
  const { connection } = sqlMemory(session);
  if (connection) return connection.session;
  throw invalid('No current connection', `open one with !connect ${LOCAL_URL}`);
}
