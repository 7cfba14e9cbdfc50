import { invalid } from '../../../src/base/errors.ts';
import { pathOfFileAddress } from '../../../src/services/transfer/sources.ts';

/** The path that a file:/// address names, where nothing else will do. */
export function requireHostPath(typed: string, flag: string): string {
  const local = pathOfFileAddress(typed);
  if (local) return local;
  const hint = 'name a place on this machine, as file:///path';
  throw invalid("a cluster's files cannot be reached through a profile", hint).within(flag);
}
