import { Errno, type ErrorId, MaprError } from '../../../base/errors.ts';
import { errorForClient } from '../../../cluster/host-paths.ts';

/** The protocol's error codes that this broker gives. */
export const Code = {
  unknownServerError: -1,
  none: 0,
  offsetOutOfRange: 1,
  corruptMessage: 2,
  unknownTopicOrPartition: 3,
  requestTimedOut: 7,
  messageTooLarge: 10,
  offsetMetadataTooLarge: 12,
  coordinatorNotAvailable: 15,
  invalidTopic: 17,
  invalidRequiredAcks: 21,
  illegalGeneration: 22,
  inconsistentGroupProtocol: 23,
  invalidGroupId: 24,
  unknownMemberId: 25,
  invalidSessionTimeout: 26,
  rebalanceInProgress: 27,
  topicAuthorizationFailed: 29,
  groupAuthorizationFailed: 30,
  invalidTimestamp: 32,
  unsupportedSaslMechanism: 33,
  illegalSaslState: 34,
  unsupportedVersion: 35,
  topicAlreadyExists: 36,
  invalidPartitions: 37,
  invalidReplicationFactor: 38,
  invalidReplicaAssignment: 39,
  invalidConfig: 40,
  invalidRequest: 42,
  unsupportedForMessageFormat: 43,
  policyViolation: 44,
  outOfOrderSequence: 45,
  invalidProducerEpoch: 47,
  transactionalIdAuthorizationFailed: 53,
  storageError: 56,
  saslAuthenticationFailed: 58,
  nonEmptyGroup: 68,
  groupIdNotFound: 69,
  fetchSessionIdNotFound: 70,
  unsupportedCompressionType: 76,
  groupMaxSizeReached: 81,
  fencedInstanceId: 82,
  invalidRecord: 87,
} as const;

/** A refusal that the protocol has a code for. */
export class KafkaError extends Error {
  constructor(
    readonly errorCode: number,
    message: string,
  ) {
    super(message);
  }
}

export interface Failure {
  readonly errorCode: number;
  readonly errorMessage: string;
}

const CODES: Partial<Record<ErrorId, number>> = {
  [Errno.notPermitted]: Code.topicAuthorizationFailed,
  [Errno.accessDenied]: Code.topicAuthorizationFailed,
  [Errno.notFound]: Code.unknownTopicOrPartition,
  [Errno.notDirectory]: Code.unknownTopicOrPartition,
  [Errno.exists]: Code.topicAlreadyExists,
  [Errno.invalid]: Code.invalidRequest,
  [Errno.tooBig]: Code.messageTooLarge,
  [Errno.readOnly]: Code.policyViolation,
  [Errno.quotaExceeded]: Code.policyViolation,
  [Errno.busy]: Code.requestTimedOut,
  [Errno.io]: Code.storageError,
  [Errno.noSpace]: Code.storageError,
};
const MAX_MESSAGE_CHARACTERS = 2000;

/** What to tell the client of a refusal. A bug is thrown on. */
export function failureOf(error: unknown): Failure {
  const failure = (errorCode: number, text: string) => ({
    errorCode,
    errorMessage: text.slice(0, MAX_MESSAGE_CHARACTERS),
  });
  if (error instanceof KafkaError) return failure(error.errorCode, error.message);
  if (!(error instanceof MaprError)) throw error;
  const { description, details, id } = errorForClient(error);
  return failure(CODES[id] ?? Code.unknownServerError, details.hint ? `${description}; ${details.hint}` : description);
}

export function attempt<T>(work: () => T): T | Failure {
  try {
    return work();
  } catch (error) {
    return failureOf(error);
  }
}

export function isFailure(outcome: object): outcome is Failure {
  return 'errorMessage' in outcome;
}

/** Runs a check, and gives its complaint about the input this code. */
export function refusedAs<T>(errorCode: number, check: () => T): T {
  try {
    return check();
  } catch (error) {
    if (!(error instanceof MaprError) || error.id !== Errno.invalid) throw error;
    throw new KafkaError(errorCode, failureOf(error).errorMessage);
  }
}

/** Of the codes that fit, this is the one that no client retries. */
export function noTransactions(): KafkaError {
  return new KafkaError(
    Code.transactionalIdAuthorizationFailed,
    'maprlite has no transactions; unset transactional.id',
  );
}
