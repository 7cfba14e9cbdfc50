// A bucket with versions on loopback, which lists one version a page. The first argument is its path: empty for a bucket
// that the host name stands for. A request for /control sets its refusals, and gets back how many versions it holds.
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';

const [root] = process.argv.slice(2);
let [versions, refusals, lastId] = [[], [], 0];

function page(query) {
  const [key, id] = [query.get('key-marker') ?? '', query.get('version-id-marker')];
  const [first, next] = versions
    .filter((each) => each.key.startsWith(query.get('prefix')))
    .sort((a, b) => (a.key === b.key ? b.id - a.id : a.key < b.key ? -1 : 1))
    .filter((each) => each.key > key || (each.key === key && id && each.id < id));
  const tag = first?.body ? 'Version' : 'DeleteMarker';
  const entry = first ? `<${tag}><Key>${first.key}</Key><VersionId>${first.id}</VersionId></${tag}>` : '';
  const more = next
    ? `<NextKeyMarker>${first.key}</NextKeyMarker><NextVersionIdMarker>${first.id}</NextVersionIdMarker>`
    : '';
  return `<ListVersionsResult><IsTruncated>${Boolean(next)}</IsTruncated>${more}${entry}</ListVersionsResult>`;
}

const server = createServer(async (request, response) => {
  const { method, url } = request;
  const { pathname, searchParams: query } = new URL(url, 'http://127.0.0.1');
  const body = await buffer(request);
  const refuse = (status, code) => response.writeHead(status).end(`<Error><Code>${code}</Code></Error>`);
  if (pathname === '/control') {
    refusals = JSON.parse(body);
    return response.end(String(versions.length));
  }
  const refusal = refusals.find(({ pattern, times }) => times > 0 && new RegExp(pattern).test(`${method} ${url}`));
  if (refusal && refusal.times-- > 0) return refuse(refusal.status, refusal.code);
  const key = pathname.slice(root.length + 1);
  if (key === '') return query.has('versions') ? response.end(page(query)) : refuse(501, 'NotImplemented');
  if (method === 'GET') {
    const latest = versions.filter((each) => each.key === key).sort((a, b) => b.id - a.id)[0];
    return latest?.body ? response.end(latest.body) : refuse(404, 'NoSuchKey');
  }
  if (query.has('versionId')) versions = versions.filter(({ id }) => String(id) !== query.get('versionId'));
  else versions.push({ key, id: ++lastId, body: method === 'PUT' ? body : undefined });
  response
    .writeHead(200, method === 'DELETE' && !query.has('versionId') ? { 'x-amz-delete-marker': 'true' } : {})
    .end();
});

process.on('disconnect', () => process.exit());
server.listen(0, '127.0.0.1', () => process.send(server.address().port));
