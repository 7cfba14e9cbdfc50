import { Errno, hasId, invalid } from '../../../base/errors.ts';
import { hasField } from '../../../ojai/condition.ts';
import { type Put, putDocuments } from '../documents/jobs.ts';
import {
  because,
  decodeCondition,
  decodeKey,
  decodeMutation,
  documentsAt,
  noSuchDocument,
  unmet,
} from '../documents/payloads.ts';
import type { JobContext } from '../jobs/job.ts';
import { textAt } from '../jobs/protocol.ts';

// Where the gRPC service is stricter than the REST API.

export function putOneDocument(put: Put, context: JobContext): void {
  if (/^\s*\[/.test(textAt(put, 'json')))
    throw because('DECODING_ERROR', invalid('json_document is an array', 'send one document in each call'));
  if (put.mode !== 'replace' && decodeCondition(put.condition))
    throw invalid('only REPLACE takes a condition', 'change the insert_mode, or leave the condition out');
  putDocuments(put, context);
}

interface Update {
  readonly path: string;
  readonly key: string;
  mutation: string | ArrayBuffer;
  readonly condition: string | undefined;
}

/** It never creates the document. */
export function updateStoredDocument(update: Update, { cluster }: JobContext): void {
  const documents = documentsAt(cluster, update.path);
  const { id } = decodeKey(update.key);
  const [mutation, condition] = [decodeMutation(textAt(update, 'mutation')), decodeCondition(update.condition)];
  try {
    if (documents.update(id, mutation, condition ?? hasField(['_id']))) return;
  } catch (error) {
    const isMisfit = hasId(error, Errno.invalid, Errno.outOfRange) && error.details.place !== documents.table.path;
    throw isMisfit ? because('ILLEGAL_MUTATION', error) : error;
  }
  throw condition ? unmet(id) : noSuchDocument(id);
}
