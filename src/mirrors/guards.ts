import { Errno, MaprError } from '../base/errors.ts';
import type { VolumeSettings } from '../volumes/settings.ts';
import type { Volumes } from '../volumes/volumes.ts';

/** The settings that decide who reads a volume, and whether that is logged. */
export type Guards = Pick<
  VolumeSettings,
  | 'readAce'
  | 'securitypolicy'
  | 'enforcementmode'
  | 'auditenabled'
  | 'forceauditenable'
  | 'coalesce'
  | 'disableddataauditops'
>;

/** A new mirror gets these, so that a copy is no easier to read than what it copies, unless its creator says so. */
export function guardsOf(settings: Guards): Guards {
  const { readAce, securitypolicy, enforcementmode, auditenabled, forceauditenable, coalesce, disableddataauditops } =
    settings;
  return {
    readAce,
    ...(securitypolicy && { securitypolicy }),
    ...(enforcementmode && { enforcementmode }),
    ...(auditenabled && { auditenabled }),
    ...(forceauditenable && { forceauditenable }),
    ...(coalesce !== undefined && { coalesce }),
    ...(disableddataauditops && { disableddataauditops }),
  };
}

/** Policies belong to a cluster, so a copy in another one needs policies of the same names there. */
export function requirePolicies(volumes: Volumes, source: string, { securitypolicy = [] }: Partial<Guards>): void {
  const known = volumes.policies.list().map(({ name }) => name);
  const missing = securitypolicy.find((name) => !known.includes(name));
  if (missing === undefined) return;
  throw new MaprError(
    Errno.notFound,
    `volume ${source} has the security policy ${missing}, which ${volumes.clusterName} lacks`,
    { hint: `first make it there: security policy create -name ${missing} -allowtagging true, with the same ACEs` },
  );
}
