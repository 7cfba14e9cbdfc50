import { Errno, MaprError } from '../../../base/errors.ts';

/** `locked` is after too many wrong passwords. */
export type RefusalKind = 'missing' | 'wrong' | 'expired' | 'locked';

/** A call without a good login. */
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
