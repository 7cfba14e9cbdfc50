import { formatSecond } from '../../src/base/dates.ts';
import { invalid } from '../../src/base/errors.ts';
import { didYouMean } from '../../src/base/suggest.ts';
import { escapeControls, quote } from '../../src/base/text.ts';
import { defineCommand, type ParamType, param } from '../../src/core/command.ts';
import { accountName } from '../../src/core/identity.ts';
import type { Row } from '../../src/core/output.ts';
import { commaList, flag, integer, path, principal, volumeName } from '../../src/core/param-types.ts';
import { presentLogs } from '../../src/services/audit/log-files.ts';
import { userNamer } from '../../src/services/audit/names.ts';
import { type Finding, searchAudit, statusName } from '../../src/services/audit/search.ts';
import { OPERATIONS } from '../../src/storage/audit-outbox/operations.ts';
import { isGlob, nameMatcher } from '../../src/storage/files/glob.ts';
import { namesOf } from '../../src/storage/files/paths.ts';
import { AUDIT_SHOP, inputParam } from '../shared/audit.ts';
import { errorList } from '../shared/error-list.ts';
import { moment } from '../shared/times.ts';

const OPERATION_NAMES = Object.keys(OPERATIONS).map((name) => name.toLowerCase());
const DELETIONS = ['DELETE', 'RMDIR', 'DB_DELETE'];

/** By its name in the logs, or by the one that -dataauditops has for it. */
const operation: ParamType<string[]> = {
  placeholder: 'op',
  completes: OPERATION_NAMES,
  parse(typed) {
    const wanted = typed.toLowerCase();
    if (wanted === 'delete') return DELETIONS;
    const found = Object.entries(OPERATIONS).filter((names) => names.some((name) => name?.toLowerCase() === wanted));
    if (found.length === 0) throw invalid(`unknown operation ${quote(typed)}`, didYouMean(wanted, OPERATION_NAMES));
    return found.map(([name]) => name);
  },
};

/** A path or a pattern stands for what it names, and for everything below that. */
function pathTest(pattern: string): (path: string) => boolean {
  const tests = namesOf(pattern).map((name) => {
    const matches = isGlob(name) ? nameMatcher(name) : undefined;
    return (other: string | undefined) => other === name || (other !== undefined && matches?.(other) === true);
  });
  return (path) => {
    const names = namesOf(path);
    if (path.startsWith('/')) return tests.every((test, at) => test(names[at]));
    // Its start is unknown, so it is enough that the rest begins as the pattern ends.
    return tests.length === 0 || tests.some((_, from) => tests.slice(from).every((test, at) => test(names[at + 1])));
  };
}

function rowOf({ time, user, operation, path, detail, status, volume }: Finding): Row {
  // A name with a line break in it must not pass for a second record.
  return {
    time: formatSecond(time),
    user,
    operation,
    status: statusName(status),
    volume,
    path: escapeControls(path),
    detail: escapeControls(detail),
  };
}

export const auditSearch = defineCommand({
  dialect: 'maprlite',
  words: ['audit', 'search'],
  summary: 'Find who did what to files and tables, with names instead of ids',
  details:
    'The LOOKUPs that every command makes show only with --op lookup, unless they were refused. For administrators only.',
  inLibrary: true,
  params: {
    path: param(path, 'Only on this path or pattern, and below it; it need not exist any more'),
    user: param(principal, 'Only by this user or uid'),
    op: param(
      commaList(operation),
      'Only these operations, as read or db_put; delete stands for rmdir and db_delete too',
    ),
    since: param(moment, 'Only from this time on: 2h, 7d, 2024-07-25'),
    until: param(moment, 'Only before this time'),
    failed: param(flag, 'Only what was refused or failed'),
    volume: param(volumeName, 'Only in this volume; a deleted one by its id'),
    limit: param(integer(1, 100_000), 'The most records to show, of the latest', { default: '1000' }),
    input: inputParam,
  },
  examples: [
    [
      ...AUDIT_SHOP,
      'fs -touchz /shop/prices',
      'fs -rm /shop/prices',
      'audit search --path /shop/prices --op delete --since 1d',
    ],
  ],
  run(args, { cluster }) {
    const { volumes, caller } = cluster;
    const files = presentLogs(cluster, args.input);
    const { report, failures } = errorList();
    const { volume, user, limit } = args;
    const isId = volume !== undefined && /^\d+$/.test(volume) && !volumes.catalog.byName(volume);
    const query = {
      isWantedPath:
        args.path === undefined ? undefined : pathTest(args.path.replace(`/mapr/${volumes.clusterName}/`, '/')),
      user,
      operations: args.op?.flat(),
      volumeId: volume === undefined || isId ? volume : String(volumes.catalog.require(volume).id),
      since: args.since?.(caller.now()),
      until: args.until?.(caller.now()),
      onlyFailed: args.failed === true,
      limit,
    };
    const { findings, total } = searchAudit(cluster, files, query, userNamer(cluster, accountName), report);
    if (total > limit)
      caller.warn(`these are the latest ${limit} of ${total} records; narrow the search, or raise --limit`);
    return [
      { kind: 'rows', rows: findings.map(rowOf) },
      { kind: 'aside', lines: () => (total === 0 ? ['No record matches.'] : []) },
      ...failures(),
    ];
  },
});
