import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

/** A server on the loopback address. `answer` returns the status, the body and the headers. */
export async function loopbackServer(t, answer) {
  const server = createServer(async (request, response) => {
    const [status, body = '', headers = {}] = answer(request, await text(request));
    if (status === 'hang up') return request.socket.destroy();
    response.writeHead(status, { 'content-type': 'application/json', ...headers });
    response.end(typeof body === 'string' ? body : JSON.stringify(body));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

const failure = (status, type, reason) => [status, { error: { root_cause: [{ type, reason }], type, reason }, status }];

/** The type that a field's first value gives it, as dynamic mapping does. */
const typeOf = (value) => (Array.isArray(value) ? typeOf(value[0]) : typeof value === 'object' ? 'object' : 'scalar');

/**
 * Elasticsearch's `POST /_bulk`, as published. A test may set `outages`, the answers to give first; `judge`, which
 * returns the status that an item is to fail with; `maxBytes`; and `login`.
 */
export async function elasticsearch(t) {
  const indexes = new Map();
  const mappings = new Map();
  const self = {
    url: '',
    requests: [],
    outages: [],
    judge: (_id, _document) => undefined,
    maxBytes: 100 * 2 ** 20,
    login: undefined,
    /** A Map from id to document. */
    documents: (index) => indexes.get(index) ?? indexes.set(index, new Map()).get(index),
  };

  function apply(action, { _index, _id = crypto.randomUUID() }, document) {
    const refuse = (status, type, reason) => ({ _index, _id, status, error: { type, reason } });
    const judged = self.judge(_id, document);
    if (judged === 429) return refuse(429, 'es_rejected_execution_exception', 'the queue is full');
    if (judged) return refuse(judged, 'document_parsing_exception', 'failed to parse');
    if (_index !== _index.toLowerCase()) return refuse(400, 'invalid_index_name_exception', 'must be lowercase');
    const documents = self.documents(_index);
    if (action === 'delete') {
      const found = documents.delete(_id);
      return { _index, _id, result: found ? 'deleted' : 'not_found', status: found ? 200 : 404 };
    }
    const existed = documents.has(_id);
    if (existed && action === 'create') return refuse(409, 'version_conflict_engine_exception', 'it already exists');
    for (const [field, value] of Object.entries(document)) {
      if (field === '_id') return refuse(400, 'document_parsing_exception', 'Field [_id] is a metadata field');
      if (value === null) continue;
      const key = `${_index}/${field}`;
      if (!mappings.has(key)) mappings.set(key, typeOf(value));
      if (mappings.get(key) !== typeOf(value))
        return refuse(400, 'document_parsing_exception', `failed to parse field [${field}]`);
    }
    documents.set(_id, document);
    return { _index, _id, result: existed ? 'updated' : 'created', status: existed ? 200 : 201 };
  }

  self.url = await loopbackServer(t, ({ method, url, headers }, body) => {
    self.requests.push(body);
    if (self.outages.length > 0) return self.outages.shift();
    if (self.login && headers.authorization !== `Basic ${Buffer.from(self.login).toString('base64')}`)
      return failure(401, 'security_exception', 'unable to authenticate');
    if (method !== 'POST' || url !== '/_bulk') return failure(405, 'illegal_argument_exception', 'no handler found');
    if (!/^application\/(x-nd)?json/.test(headers['content-type']))
      return failure(406, 'media_type_header_exception', 'the Content-Type is not supported');
    if (Buffer.byteLength(body) > self.maxBytes) return [413];
    if (!body.endsWith('\n'))
      return failure(400, 'illegal_argument_exception', 'The bulk request must be terminated by a newline');
    const lines = body
      .slice(0, -1)
      .split('\n')
      .map((line) => JSON.parse(line));
    const items = [];
    while (lines.length > 0) {
      const [[action, target]] = Object.entries(lines.shift());
      items.push({ [action]: apply(action, target, action === 'delete' ? undefined : lines.shift()) });
    }
    return [200, { took: 1, errors: items.some((item) => Object.values(item)[0].error), items }];
  });
  return self;
}
