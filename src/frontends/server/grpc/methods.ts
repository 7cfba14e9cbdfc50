import { Errno, invalid, MaprError } from '../../../base/errors.ts';
import type { PutMode } from '../../../datasets/documents/documents.ts';
import { noSuchTable } from '../../../datasets/table/table.ts';
import type { Login } from '../auth/logins.ts';
import { because } from '../documents/payloads.ts';
import { errorOf } from '../jobs/protocol.ts';
import type { ServerParts } from '../parts.ts';
import { IN_JSON, pathOf, type Request, required, requireJson, sendable, textToMove } from './messages.ts';

/** It returns what the reply has besides `error`. */
export type Method = (request: Request, login: Login, parts: ServerParts) => Promise<object | undefined>;

const MODES = new Map<Request['insertMode'], PutMode>([
  ['INSERT_OR_REPLACE', 'insertOrReplace'],
  ['INSERT', 'insert'],
  ['REPLACE', 'replace'],
]);

function atDocument(request: Request): { path: string; key: string; condition: string | undefined } {
  requireJson(request);
  const key = required('json_document', request.jsonDocument);
  return { path: pathOf(request), key, condition: request.jsonCondition };
}

/** Those that have one reply. */
export const METHODS: Readonly<Record<string, Method>> = {
  Ping: async () => undefined,

  async CreateTable(request, login, { pool }) {
    await pool.call('createTable', login, { path: pathOf(request) });
  },

  async DeleteTable(request, login, { pool }) {
    await pool.call('deleteTable', login, { path: pathOf(request) });
  },

  async TableExists(request, login, { pool }) {
    const path = pathOf(request);
    if (!(await pool.call('tableExists', login, { path }))) throw noSuchTable(path, 'create it first');
  },

  async InsertOrReplace(request, login, { pool }) {
    requireJson(request);
    const [json, path, condition] = [textToMove(request, 'jsonDocument'), pathOf(request), request.jsonCondition];
    const mode = MODES.get(request.insertMode);
    if (!mode) throw invalid('the insert_mode is unknown', `use one of ${[...MODES.keys()].join(', ')}`);
    await pool.write('putOneDocument', login, { path, json, mode, condition }, path);
  },

  async FindById(request, login, parts) {
    const get = { ...atDocument(request), fields: request.projections };
    const found = await parts.pool.gather('getDocuments', login, get, get.path);
    if (typeof found === 'string') return { ...IN_JSON, jsonDocument: sendable(found, parts) };
    if (found) throw errorOf(found);
    const message = `No such document${get.condition ? ', or it does not meet the condition' : ''}`;
    throw because('DOCUMENT_NOT_FOUND', new MaprError(Errno.notFound, message));
  },

  async Update(request, login, { pool }) {
    const update = { ...atDocument(request), mutation: textToMove(request, 'jsonMutation') };
    await pool.write('updateStoredDocument', login, update, update.path);
  },

  async Delete(request, login, { pool }) {
    const document = atDocument(request);
    try {
      await pool.write('deleteDocument', login, document, document.path);
    } catch (error) {
      // The Python and Node clients take any code for a failure of the call.
      if (!(error instanceof MaprError && error.details.reason === 'CONDITION_NOT_MET')) throw error;
    }
  },
};
