import { isDeepStrictEqual } from 'node:util';
import { Errno, MaprError } from '../../base/errors.ts';
import { compareText } from '../../base/text.ts';
import type { Followed, Guards, VolumeSettings } from '../../storage/volumes/settings.ts';
import type { Volumes } from '../../storage/volumes/volumes.ts';

const AUDIT_SETTINGS = ['auditenabled', 'forceauditenable', 'coalesce', 'disableddataauditops'] as const;
const STRICTEST_MODE = 'PolicyAceAndDataAce';

/** A mirror gets these, so that a copy is no easier to read than what it copies, unless its administrator says so. */
export function guardsOf(settings: Guards): Omit<Guards, 'writeAce'> {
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

/** An ACE that admits whom both admit. */
function both(own: string, theirs: string): string {
  if (own === 'p' || own === theirs) return theirs;
  if (theirs === 'p') return own;
  return own === '' || theirs === '' ? '' : `(${own}) & (${theirs})`;
}

/**
 * A mirror's settings once it has taken what its source has changed since the last time. What was set on the mirror
 * itself stays, but then lets in no one whom the source keeps out.
 */
export function following(mirror: VolumeSettings, source: Followed): VolumeSettings {
  const [last, now]: [Partial<Guards>, Guards] = [mirror.followed?.guards ?? {}, source.guards];
  const hasChanged = (key: keyof Guards): boolean => !mirror.followed || !isDeepStrictEqual(last[key], now[key]);
  const ownAces = { ...mirror.followed?.ownAces };
  const settings = { ...mirror, followed: { ...source, ownAces } };
  // Nobody writes in a mirror, so one that has no writeAce gets its source's only when it is promoted.
  const aces = mirror.writeAce === 'p' ? (['readAce'] as const) : (['readAce', 'writeAce'] as const);
  for (const key of aces.filter(hasChanged)) {
    const [present, before, own = 'p'] = [mirror[key], last[key] ?? now[key], ownAces[key]];
    ownAces[key] = present === both(own, before) ? own : present === before ? 'p' : present;
    settings[key] = both(ownAces[key], now[key]);
  }
  if (hasChanged('securitypolicy')) {
    const own = mirror.securitypolicy?.filter((name) => !last.securitypolicy?.includes(name)) ?? [];
    settings.securitypolicy = [...new Set([...own, ...(now.securitypolicy ?? [])])].sort(compareText);
  }
  if (hasChanged('enforcementmode') && mirror.enforcementmode !== now.enforcementmode) {
    const isOwn = (mirror.enforcementmode ?? STRICTEST_MODE) !== (last.enforcementmode ?? STRICTEST_MODE);
    settings.enforcementmode = (!isOwn && now.enforcementmode) || STRICTEST_MODE;
  }
  for (const key of AUDIT_SETTINGS.filter(hasChanged)) {
    if (isDeepStrictEqual(mirror[key] || undefined, last[key] || undefined))
      Object.assign(settings, { [key]: now[key] });
  }
  return settings;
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
