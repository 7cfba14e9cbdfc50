import type { Session } from '../../src/core/session.ts';
import { memoryOf } from '../../src/core/shell-state.ts';
import { newSqlSession, type SqlSession } from '../../src/query/sql/execute.ts';
import { DEFAULT_PROPERTIES, type Properties } from './properties.ts';

export const LOCAL_URL = 'jdbc:drill:zk=local';

export interface SqlMemory {
  /** Undefined after `!close`. */
  connection: { readonly url: string; readonly session: SqlSession } | undefined;
  properties: Properties;
  readonly history: string[];
  /** The file of this machine that `!record` writes to. */
  recordFile: string | undefined;
  /** How many runs of `-e`, `-f` and `!run` are under way. A failure ends those, and not standard input. */
  batchDepth: number;
}

export function sqlMemory(session: Session): SqlMemory {
  return memoryOf(session.state, 'sql', () => ({
    connection: { url: LOCAL_URL, session: newSqlSession() },
    properties: DEFAULT_PROPERTIES,
    history: [],
    recordFile: undefined,
    batchDepth: 0,
  }));
}
