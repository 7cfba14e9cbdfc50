// The flags, listed fields and examples that the commands about auditing share.
import { invalid } from '../../src/base/errors.ts';
import { type Args, type ParamType, param } from '../../src/core/command.ts';
import type { Field } from '../../src/core/listing.ts';
import { path } from '../../src/core/param-types.ts';
import { LOCAL_VOLUMES } from '../../src/services/log-volume/log-volume.ts';
import {
  EXCLUDED_BY_DEFAULT,
  excludedAfter,
  parseSelectorChanges,
  SELECTORS,
  type SelectorChange,
} from '../../src/storage/audit-outbox/operations.ts';

export const inputParam = param(
  path,
  `The directory of the cluster that holds the logs, at any depth; ${LOCAL_VOLUMES} by default`,
);

export const AUDIT_SHOP = [
  'audit data -enabled true',
  'volume create -name shop -path /shop',
  'volume audit -name shop -enabled true -forceenable true',
];

/** A volume's settings, or a security policy. */
interface Exclusions {
  readonly disableddataauditops?: readonly string[];
}

const changes: ParamType<SelectorChange[]> = {
  placeholder: 'op,...',
  isList: true,
  completes: SELECTORS,
  parse: parseSelectorChanges,
};

const exclusions: ParamType<SelectorChange[]> = {
  ...changes,
  parse(typed) {
    if (/(^|,)\s*[+-]/.test(typed)) throw invalid('this list takes no signs', 'write it as lookup,getattr');
    return parseSelectorChanges(typed).map(({ selector }) => ({ selector, isIncluded: false }));
  },
};

export const operationParams = {
  dataauditops: param(
    changes,
    'Operations to log or not, as +create,-read; write a first exclusion as --read. Others stay as they are',
  ),
  disableddataauditops: param(exclusions, 'Operations not to log, as lookup,getattr', { conflicts: ['dataauditops'] }),
};

export function exclusionsFrom(args: Args<typeof operationParams>, current: Exclusions | undefined): Exclusions {
  const asked = args.dataauditops ?? args.disableddataauditops;
  return asked ? { disableddataauditops: excludedAfter(asked, current?.disableddataauditops) } : {};
}

export function operationFields<Item>(exclusionsOf: (item: Item) => Exclusions): Field<Item>[] {
  const list = (name: string, isExcluded: boolean): Field<Item> => ({
    name,
    isList: true,
    get(item) {
      const { disableddataauditops: excluded = EXCLUDED_BY_DEFAULT } = exclusionsOf(item);
      return SELECTORS.filter((selector) => excluded.includes(selector) === isExcluded).join();
    },
  });
  return [list('enableddataauditoperations', false), list('disableddataauditoperations', true)];
}
