import { linesOf, sandbox } from './sandbox.ts';

export const LOGS = '/var/mapr/local/*/audit/5660';

/** A cluster whose volume `shop` audits everything but look-ups, in a directory that anyone may write. */
export async function auditedShop(t, flags = '-forceauditenable true -dataauditops --lookup', env = {}) {
  const box = sandbox(t, env);
  const run = async (...lines) => {
    for (const line of lines) await box.ok(`maprlite ${line}`);
  };
  await run(
    'audit data -enabled true',
    `volume create -name shop -path /shop -rootdirperms 777 -auditenabled true ${flags}`,
  );
  const records = async (log = 'FSAudit') => {
    const { stdout } = await box.attempt(`hadoop fs -cat ${LOGS}/${log}*`);
    return linesOf(stdout).map((line) => JSON.parse(line));
  };
  const seen = { FSAudit: 0, DBAudit: 0 };
  return {
    ...box,
    run,
    records,
    put: (path, stdin = 'text', options = {}) =>
      box.ok(['hadoop', 'fs', '-put', '-f', '-', path], { stdin, ...options }),
    search: (flags = '') => box.data(`maprlite audit search ${flags}`),
    /** The records since the last call, as `MKDIR name` or, for a failure, `MKDIR name 13`. */
    async news(log = 'FSAudit') {
      const all = await records(log);
      const fresh = all.slice(seen[log]);
      seen[log] = all.length;
      return fresh.map((each) =>
        [each.operation, each.childName ?? each.srcName ?? each.columnQualifier ?? each.columnFamily, each.status]
          .filter(Boolean)
          .join(' '),
      );
    },
  };
}

export const as = (user) => ({ MAPRLITE_USER: user });
export const at = (time) => ({ MAPRLITE_NOW: time.includes('T') ? `${time}Z` : `2024-07-25T${time}Z` });
