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

/** What OpenSearch 3.5 answered for each item while an index was in that state. */
export const INDEX_FAULTS = {
  'write block': [403, 'cluster_block_exception', 'index [i] blocked by: [FORBIDDEN/8/index write (api)];'],
  'full disk': [429, 'cluster_block_exception', 'index [i] blocked by: [TOO_MANY_REQUESTS/12/disk usage exceeded];'],
  closed: [400, 'index_closed_exception', 'closed'],
  'missing pipeline': [400, 'illegal_argument_exception', 'pipeline with id [p] does not exist'],
  'alias of two': [400, 'illegal_argument_exception', 'no write index is defined for alias [i].'],
  'routing required': [400, 'routing_missing_exception', 'routing is required for [i]/[a]'],
  'no room for shards': [400, 'validation_exception', 'Validation Failed: 1: this action would add [2] total shards'],
};

/** The type that a field's first value gives it. JSON.parse cannot tell 10.0 from 10, so the text is looked at. */
function typeOf(field, value, json) {
  if (Array.isArray(value)) return typeOf(field, value[0], json);
  if (typeof value !== 'number') return typeof value === 'object' ? 'object' : 'text';
  return new RegExp(`"${field}":\\[*-?\\d+[.eE]`).test(json) ? 'double' : 'long';
}

/**
 * `POST /_bulk` and `PUT /<index>`, as OpenSearch 3.5 answers them. A test may set `outages`, the answers to give first
 * to `_bulk`; `fault`, one of `INDEX_FAULTS`; `judge`, which returns the status that an item is to fail with;
 * `maxBytes`; and `login`.
 */
export async function elasticsearch(t) {
  const indexes = new Map();
  const templates = new Map();
  const self = {
    url: '',
    requests: [],
    outages: [],
    fault: undefined,
    judge: (_id, _document) => undefined,
    maxBytes: 100 * 2 ** 20,
    login: undefined,
    /** A Map from `<index>/<field>` to its mapping. */
    mappings: new Map(),
    /** A Map from id to document, with the values that a search would see. */
    documents: (index) => indexes.get(index) ?? indexes.set(index, new Map()).get(index),
  };

  function mappingOf(index, field, type) {
    const key = `${index}/${field}`;
    const template = templates.get(index)?.find((each) => each.match_mapping_type === type);
    if (!self.mappings.has(key))
      self.mappings.set(key, template?.mapping ?? { type: type === 'double' ? 'float' : type });
    return self.mappings.get(key);
  }

  /** Undefined for a value that does not fit. */
  function indexed(value, type, mapping) {
    if ((type === 'object') !== (mapping.type === 'object')) return undefined;
    if (mapping.type === 'object' || mapping.type === 'text' || Array.isArray(value)) return value;
    if (type === 'text') return undefined;
    if (mapping.type !== 'long') return mapping.type === 'float' ? Math.fround(value) : value;
    return Number.isInteger(value) || mapping.coerce !== false ? Math.trunc(value) : undefined;
  }

  function apply(action, { _index, _id }, json) {
    const refuse = (status, type, reason) => ({ _index, _id, status, error: { type, reason } });
    if (self.fault) return refuse(...self.fault);
    const document = json && JSON.parse(json);
    const judged = self.judge(_id, document);
    if (judged === 429) return refuse(429, 'rejected_execution_exception', 'the queue is full');
    if (judged) return refuse(judged, 'mapper_parsing_exception', 'failed to parse');
    if (action === 'delete') {
      if (!indexes.has(_index)) return refuse(404, 'index_not_found_exception', `no such index [${_index}]`);
      const found = self.documents(_index).delete(_id);
      return { _index, _id, result: found ? 'deleted' : 'not_found', status: found ? 200 : 404 };
    }
    for (const [field, value] of Object.entries(document)) {
      if (field === '_id') return refuse(400, 'mapper_parsing_exception', 'Field [_id] is a metadata field');
      if (value === null) continue;
      const type = typeOf(field, value, json);
      document[field] = indexed(value, type, mappingOf(_index, field, type));
      if (document[field] === undefined)
        return refuse(400, 'mapper_parsing_exception', `failed to parse field [${field}]`);
    }
    const existed = self.documents(_index).has(_id);
    self.documents(_index).set(_id, document);
    return { _index, _id, result: existed ? 'updated' : 'created', status: existed ? 200 : 201 };
  }

  function createIndex(index, { mappings }) {
    if (indexes.has(index)) return failure(400, 'resource_already_exists_exception', `index [${index}] already exists`);
    self.documents(index);
    templates.set(index, mappings.dynamic_templates.flatMap(Object.values));
    return [200, { acknowledged: true, shards_acknowledged: true, index }];
  }

  self.url = await loopbackServer(t, ({ method, url, headers }, body) => {
    if (self.login && headers.authorization !== `Basic ${Buffer.from(self.login).toString('base64')}`)
      return failure(401, 'security_exception', 'unable to authenticate');
    if (method === 'PUT') return createIndex(decodeURIComponent(url.slice(1)), JSON.parse(body));
    self.requests.push(body);
    if (self.outages.length > 0) return self.outages.shift();
    if (method !== 'POST' || url !== '/_bulk') return failure(405, 'illegal_argument_exception', 'no handler found');
    if (!/^application\/(x-nd)?json/.test(headers['content-type']))
      return failure(406, 'media_type_header_exception', 'the Content-Type is not supported');
    if (Buffer.byteLength(body) > self.maxBytes) return [413];
    if (!body.endsWith('\n'))
      return failure(400, 'illegal_argument_exception', 'The bulk request must be terminated by a newline');
    const lines = body.slice(0, -1).split('\n');
    const actions = [];
    while (lines.length > 0) {
      const [[action, target]] = Object.entries(JSON.parse(lines.shift()));
      if (action === 'delete' ? target._id === '' : Buffer.byteLength(target._id) > 512)
        return failure(400, 'action_request_validation_exception', 'Validation Failed: 1: id is missing or too long;');
      actions.push([action, target, action === 'delete' ? undefined : lines.shift()]);
    }
    const items = actions.map((each) => ({ [each[0]]: apply(...each) }));
    return [200, { took: 1, errors: items.some((item) => Object.values(item)[0].error), items }];
  });
  return self;
}
