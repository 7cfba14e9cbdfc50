// The operations that data auditing records, and the `-dataauditops` selectors that turn them on and off.
import { invalid } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { quote } from '../../base/text.ts';

/** The names that -dataauditops takes, in the order that listings show them. */
export const SELECTORS = `getattr setattr chown chperm chgrp getxattr listxattr setxattr removexattr read write create
  delete mkdir readdir rmdir createsym lookup rename createdev truncate tablecfcreate tablecfdelete tablecfmodify
  tablecfScan tableget tableput tablescan tablecreate tableinfo tablemodify getperm fileoffload filerecall
  filetierstatus filetierjobstatus filetierjobabort filetieroffloadevent filetierrecallevent`.split(/\s+/);

export const EXCLUDED_BY_DEFAULT: readonly string[] = ['filetieroffloadevent', 'filetierrecallevent'];

/** Maps each logged operation to the selector that can exclude it. An operation with no selector is always logged. */
export const OPERATIONS = {
  CHGRP: 'chgrp',
  CHOWN: 'chown',
  CHPERM: 'chperm',
  CREATE: 'create',
  CREATESYM: 'createsym',
  DELETE: 'delete',
  DISABLEAUDIT: null,
  ENABLEAUDIT: null,
  GETATTR: 'getattr',
  GETPERM: 'getperm',
  GETXATTR: 'getxattr',
  HARDLINK: 'create',
  LISTXATTR: 'listxattr',
  LOOKUP: 'lookup',
  MKDIR: 'mkdir',
  READ: 'read',
  READDIR: 'readdir',
  REMOVEXATTR: 'removexattr',
  RENAME: 'rename',
  RMDIR: 'rmdir',
  SETATTR: 'setattr',
  SETXATTR: 'setxattr',
  TRUNCATE: 'truncate',
  WRITE: 'write',
  FILE_OFFLOAD: 'fileoffload',
  FILE_RECALL: 'filerecall',
  FILE_TIER_STATUS: 'filetierstatus',
  FILE_TIER_JOBSTATUS: 'filetierjobstatus',
  FILE_TIER_JOBABORT: 'filetierjobabort',
  FILE_TIER_OFFLOAD_EVENT: 'filetieroffloadevent',
  FILE_TIER_RECALL_EVENT: 'filetierrecallevent',
  DB_CFCREATE: 'tablecfcreate',
  DB_CFMODIFY: 'tablecfmodify',
  DB_CFREMOVE: 'tablecfdelete',
  DB_CFSCAN: 'tablecfScan',
  DB_DELETE: 'tableput',
  DB_GET: 'tableget',
  DB_PUT: 'tableput',
  DB_REPLICAADD: null,
  DB_REPLICAEDIT: null,
  DB_REPLICALIST: null,
  DB_REPLICAREMOVE: null,
  DB_SCAN: 'tablescan',
  DB_TABLECREATE: 'tablecreate',
  DB_TABLEINFO: 'tableinfo',
  DB_TABLEMODIFY: 'tablemodify',
  DB_UPDATE: 'tableput',
  DB_UPSTREAMADD: null,
  DB_UPSTREAMLIST: null,
  DB_UPSTREAMREMOVE: null,
} as const;

export type Operation = keyof typeof OPERATIONS;

/** These operations are logged only once for each file and client within the volume's coalesce interval. */
export const COALESCED: readonly Operation[] = [
  'READ',
  'WRITE',
  'GETATTR',
  'FILE_OFFLOAD',
  'FILE_RECALL',
  'FILE_TIER_STATUS',
];

export interface SelectorChange {
  readonly selector: string;
  readonly isIncluded: boolean;
}

/** Parses `+create,-mkdir`. The changes that `all` expands to come first, so that the others are exceptions to it. */
export function parseSelectorChanges(text: string): SelectorChange[] {
  const changes = text.split(',').map((part) => {
    const [, sign = '', name = ''] = /^(\+|--?)?(.*)$/s.exec(part.trim()) ?? [];
    const selector = [...SELECTORS, 'all'].find((known) => known.toLowerCase() === name.toLowerCase());
    if (!selector) throw invalid(`unknown operation ${quote(name)}`, didYouMean(name, [...SELECTORS, 'all']));
    return { selector, isIncluded: !sign.startsWith('-') };
  });
  const all = changes.find(({ selector }) => selector === 'all');
  if (all && changes.some((other) => other !== all && other.isIncluded === all.isIncluded)) {
    throw invalid('all cannot be mixed with operations of the same sign', 'write +all,-read or --all,+read');
  }
  const torn = changes.find((a) => changes.some((b) => a.selector === b.selector && a.isIncluded !== b.isIncluded));
  if (torn) throw invalid(`${torn.selector} is both included and excluded`, 'name it once');
  const everything = all ? SELECTORS.map((selector) => ({ ...all, selector })) : [];
  return [...everything, ...changes.filter((change) => change !== all)];
}

/** The selectors that are excluded once the changes are made. */
export function excludedAfter(changes: readonly SelectorChange[], before = EXCLUDED_BY_DEFAULT): string[] {
  return SELECTORS.filter((selector) => {
    const last = changes.findLast((change) => change.selector === selector);
    return last ? !last.isIncluded : before.includes(selector);
  });
}

export function isSelected(operation: Operation, excluded = EXCLUDED_BY_DEFAULT): boolean {
  const selector = OPERATIONS[operation];
  return selector === null || !excluded.includes(selector);
}
