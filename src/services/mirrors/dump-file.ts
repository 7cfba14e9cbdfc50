import { closeSync, openSync } from 'node:fs';
import { writeAll } from '../../base/descriptors.ts';
import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { crypto } from '../../base/lazy.ts';
import type { Followed, MirrorSource } from '../../storage/volumes/settings.ts';
import type { ByteSource } from '../transfer/sources.ts';

// A dump is a line that names the format, a line of JSON, a SQLite file in the format of a volume, and the SHA-256 of
// all that.

export const DUMP_MARK = 'maprlite dump ';
const VERSION = 1;
/** Room for the longest ACEs. */
const MAX_HEAD_BYTES = 2 ** 20;
const DIGEST_BYTES = 32;

export interface DumpHeader extends Omit<Followed, 'ownAces'> {
  readonly volume: MirrorSource;
  readonly created: number;
  /** The state that it starts from; null in a full dump. */
  readonly base: string | null;
  readonly state: string;
  readonly usedBytes: number;
  /** Whether the volume is. The dump itself is always whole. */
  readonly isTiered: boolean;
  /** The length of the SQLite file. */
  readonly bodyBytes: number;
}

export function* packDump(header: DumpHeader, body: Iterable<Buffer>): Generator<Buffer> {
  const hash = crypto().createHash('sha256');
  const head = Buffer.from(`${DUMP_MARK}${VERSION}\n${JSON.stringify(header)}\n`);
  for (const part of [[head], body]) {
    for (const chunk of part) {
      hash.update(chunk);
      yield chunk;
    }
  }
  yield hash.digest();
}

function damaged(cause: string): MaprError {
  return new MaprError(Errno.io, `the dump is damaged: ${cause}`, {
    hint: 'copy it again, as binary, or make a new one; nothing has been restored from it',
  });
}

/** Undefined until both lines have come. */
function readHead(start: Buffer): { header: DumpHeader; length: number } | undefined {
  const text = start.toString('latin1', 0, MAX_HEAD_BYTES);
  if (!text.startsWith(DUMP_MARK.slice(0, text.length))) {
    throw invalid('it is not a maprlite dump', 'make one with "volume dump create"; those of a cluster cannot be read');
  }
  const [lines, version] = /^maprlite dump (\d+)\n[^\n]*\n/.exec(text) ?? [];
  if (!lines && start.length >= MAX_HEAD_BYTES) throw damaged('it has no header');
  if (!lines) return undefined;
  if (Number(version) > VERSION)
    throw invalid(`the dump has format ${version}, from a newer maprlite`, 'upgrade maprlite to read it');
  try {
    const header = JSON.parse(start.toString('utf8', lines.indexOf('\n'), lines.length)) as DumpHeader;
    if (Number.isSafeInteger(header.bodyBytes) && header.bodyBytes > 0) return { header, length: lines.length };
  } catch {
    // Reported below.
  }
  throw damaged('its header cannot be read');
}

function unpack(chunks: Iterable<Buffer>, takeBody: (chunk: Buffer) => void): DumpHeader {
  const hash = crypto().createHash('sha256');
  let head: ReturnType<typeof readHead>;
  let [pending, bodyLeft] = [Buffer.alloc(0) as Buffer, 0];
  for (const chunk of chunks) {
    pending = pending.length > 0 ? Buffer.concat([pending, chunk]) : chunk;
    if (!head) {
      head = readHead(pending);
      if (!head) continue;
      hash.update(pending.subarray(0, head.length));
      [pending, bodyLeft] = [pending.subarray(head.length), head.header.bodyBytes];
    }
    const body = pending.subarray(0, bodyLeft);
    hash.update(body);
    takeBody(body);
    [pending, bodyLeft] = [pending.subarray(body.length), bodyLeft - body.length];
    if (pending.length > DIGEST_BYTES) throw damaged('something follows its end');
  }
  if (!head) throw damaged(pending.length === 0 ? 'it is empty' : 'it ends within its header');
  const missing = bodyLeft + DIGEST_BYTES - pending.length;
  if (missing > 0) throw damaged(`its last ${missing} bytes are missing`);
  if (!hash.digest().equals(pending)) throw damaged('its checksum does not match');
  return head.header;
}

/** Reads a dump to its end and checks it. With `bodyPath`, its SQLite file is left there. */
export function unpackDump(source: ByteSource, bodyPath?: string): DumpHeader {
  const descriptor = bodyPath === undefined ? undefined : openSync(bodyPath, 'wx', 0o600);
  try {
    return unpack(source.read(), (chunk) => descriptor === undefined || writeAll(descriptor, chunk));
  } catch (error) {
    throw error instanceof MaprError && !error.details.place ? error.within(source.name) : error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
