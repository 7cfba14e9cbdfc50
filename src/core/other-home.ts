import { LOCAL } from '../remote/profile.ts';
import { loginTerms } from './ace-names.ts';
import { type Context, NO_TERMINAL } from './context.ts';
import { Session } from './session.ts';

/**
 * Does work in a session of its own on another home. Work that is done as a `standIn` user is a trial for a cluster
 * elsewhere, whose accounts are not known here.
 */
export async function inOtherHome<T>(
  { options }: Session,
  home: string,
  work: (context: Context) => Promise<T>,
  { standIn, isTrial }: { standIn?: string | undefined; isTrial?: boolean } = {},
): Promise<T> {
  const session = new Session({
    ...options,
    ...(standIn && { user: standIn, groups: [standIn], hasStrictAces: false }),
    home,
    isTrial,
    profile: LOCAL,
    trace: undefined,
    knowsTerm: (term) => standIn !== undefined || loginTerms(options.home).includes(term),
  });
  try {
    return await work({ cluster: session.localCluster(), store: session.store(), session, host: NO_TERMINAL });
  } finally {
    session.close();
  }
}
