// Runs work on a home other than the session's own, such as the temporary home of a dry run.

import { LOCAL } from '../remote/profile.ts';
import { loginTerms } from './ace-names.ts';
import { type Context, NO_TERMINAL } from './context.ts';
import { Session } from './session.ts';

/**
 * Does the work in a new session. A `standIn` user is for a trial on behalf of a remote cluster, whose accounts are not
 * known here.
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
