// An S3 server on loopback that checks signatures, with faults that its parent can switch on.
import { createServer } from 'node:http';
import S3rver from '@20minutes/s3rver';
import accounts from '@20minutes/s3rver/lib/models/account.js';

const [directory, accessKey, secretKey] = process.argv.slice(2);
accounts.DUMMY_ACCOUNT.createKeyPair(accessKey, secretKey);
const serve = new S3rver({ directory, silent: true, vhostBuckets: false }).callback();

let fault = {};
let seen = [];
let release = () => {};

/** Tells the parent, and waits for its next message. */
function hold(resume) {
  release = resume;
  process.send({ isHeld: true });
}

const server = createServer((request, response) => {
  seen.push(`${request.method}${request.headers.range ? ' part' : ''}`);
  const { kind, method = request.method, at = seen.length, status, body } = fault;
  if (!kind || method !== request.method || at !== seen.length) return serve(request, response);
  if (kind === 'answer') return request.resume().on('end', () => response.writeHead(status).end(body));
  if (kind === 'hold request') return hold(() => (request.destroyed ? undefined : serve(request, response)));
  // The work is done, but the client never hears of it.
  response.write = () => true;
  response.end = () => hold(() => response.destroy());
  serve(request, response);
});

process.on('message', (next) => {
  process.send({ seen });
  const resume = release;
  [fault, seen, release] = [next, [], () => {}];
  resume();
});
process.on('disconnect', () => process.exit());
server.listen(0, '127.0.0.1', () => process.send({ port: server.address().port }));
