import { APIS, type ApiName } from './apis.ts';
import { Malformed, Reader, Writer } from './bytes.ts';
import { type Api, type Dialect, nullableString, skipTags } from './schema.ts';

const NAMES = new Map(Object.entries(APIS).map(([name, { key }]) => [key, name as ApiName]));
const SIZE_BYTES = 4;

/** Cuts what arrives on a socket into frames, each of which follows its size. */
export class Frames {
  /** The bytes that have arrived and not been taken. */
  held = 0;
  private chunks: Buffer[] = [];

  add(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.held += chunk.length;
  }

  /** 0 until it is known. */
  get nextSize(): number {
    return this.held < SIZE_BYTES ? 0 : this.front(SIZE_BYTES).readUInt32BE();
  }

  /** The next frame, if all of it is here. One that is too large is refused by its size alone. */
  take(maxBytes: number): Buffer | undefined {
    const size = this.nextSize;
    if (size > maxBytes) throw new Malformed(`a frame of ${size} bytes is over the limit of ${maxBytes}`);
    const end = SIZE_BYTES + size;
    if (this.held < end) return undefined;
    const front = this.front(end);
    if (front.length > end) this.chunks[0] = front.subarray(end);
    else this.chunks.shift();
    this.held -= end;
    return front.subarray(SIZE_BYTES, end);
  }

  private front(length: number): Buffer {
    const [first] = this.chunks;
    if (first && first.length >= length) return first;
    const joined = Buffer.concat(this.chunks);
    this.chunks = [joined];
    return joined;
  }
}

export interface Head extends Dialect {
  readonly name: ApiName;
  readonly correlationId: number;
}

export interface Call extends Head {
  readonly clientId: string;
  /** Undefined for ApiVersions of a version that is too new, which is answered in version 0. */
  readonly request: unknown;
}

export function decodeRequest(frame: Buffer): Call {
  const reader = new Reader(frame);
  const [key, version, correlationId] = [reader.int(2), reader.int(2), reader.int(4)];
  const name = NAMES.get(key);
  if (!name) throw new Malformed(`API ${key} is not served`);
  const { versions, flexibleFrom, request: schema }: Api = APIS[name];
  if (version < versions[0] || version > versions[1]) {
    if (name !== 'apiVersions') throw new Malformed(`version ${version} of ${name} is not served`);
    return { name, version: 0, isFlexible: false, correlationId, clientId: '', request: undefined };
  }
  const from = { reader, version, isFlexible: version >= flexibleFrom, items: 0 };
  const clientId = nullableString.read({ ...from, isFlexible: false }) ?? '';
  skipTags(from);
  // Brokers ignore what follows the last field, and some clients rely on that.
  return { name, version, isFlexible: from.isFlexible, correlationId, clientId, request: schema.read(from) };
}

export function encodeResponse(head: Head, response: unknown): Buffer {
  const writer = new Writer().int(SIZE_BYTES, 0).int(4, head.correlationId);
  // A client reads this one before it knows what the broker speaks, so its header never changed.
  if (head.isFlexible && head.name !== 'apiVersions') writer.unsignedVarint(0);
  const { response: schema }: Api = APIS[head.name];
  schema.write(writer, response, head);
  const frame = writer.view();
  frame.writeUInt32BE(frame.length - SIZE_BYTES);
  return frame;
}
