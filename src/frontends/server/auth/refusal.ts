// Defines the error for a call that has no valid login.

import { Errno, MaprError } from '../../../base/errors.ts';

/** A login is `locked` after too many wrong passwords. */
export type RefusalKind = 'missing' | 'wrong' | 'expired' | 'locked';

export class LoginRefusal extends MaprError {
  constructor(
    readonly kind: RefusalKind,
    message: string,
    hint: string,
    readonly retrySeconds?: number,
  ) {
    super(Errno.accessDenied, message, { hint });
  }
}
