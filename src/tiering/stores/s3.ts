import { sleep } from '../../base/descriptors.ts';
import { Errno, MaprError } from '../../base/errors.ts';
import { lazyModule } from '../../base/lazy.ts';
import { exchange, type HttpOutcome, type HttpResponse } from './blocking-http.ts';
import { OBJECT_BYTES, type ObjectStore } from './object-store.ts';

const aws4 = lazyModule<typeof import('aws4')>('aws4');

export const FIRST_REGION = 'us-east-1';
const PAUSES_MS = [50, 500];
const ROTATE = 'give the tier other credentials with "tier modify -name <tier> -credential <file>"';

export interface AccessKeys {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string | undefined;
}

export interface Bucket {
  /** The endpoint, with no slash at its end. */
  readonly url: string;
  readonly bucket: string;
  readonly region: string;
}

interface Call {
  readonly method: 'GET' | 'PUT' | 'DELETE';
  readonly key: string;
  readonly query?: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: Buffer | undefined;
}

/** The only part of a refusal that is ever shown, since the rest can repeat the access key. */
function codeIn({ status, body }: HttpResponse): string | undefined {
  return status < 300 ? undefined : /<Code>([A-Za-z]{1,64})<\/Code>/.exec(body.toString('latin1', 0, 4096))?.[1];
}

/** A bare 404 may come from something that is no object store, and proves nothing about the object. */
function isMissing(response: HttpResponse): boolean {
  return ['NoSuchKey', 'NoSuchBucket'].includes(codeIn(response) ?? '');
}

function isPassing(outcome: HttpOutcome): boolean {
  return 'failure' in outcome || outcome.status >= 500 || outcome.status === 429;
}

/** A bucket behind the S3 API, addressed by path. It signs with the tier's keys, and looks for no others. */
export class S3Store implements ObjectStore {
  constructor(
    private readonly target: Bucket,
    private readonly keys: AccessKeys,
    private readonly whileWaiting: () => void,
  ) {}

  placeOf(key: string): string {
    return `${this.target.url}/${this.target.bucket}${key && `/${key}`}`;
  }

  put(key: string, body: Buffer): void {
    const call: Call = { method: 'PUT', key, body, headers: { 'Content-Type': 'application/octet-stream' } };
    const first = this.send(call);
    const needsBucket = codeIn(first) === 'NoSuchBucket';
    if (needsBucket) this.createBucket();
    this.bodyOf(needsBucket ? this.send(call) : first, key);
  }

  get(key: string): Buffer | undefined {
    const response = this.send({ method: 'GET', key });
    return isMissing(response) ? undefined : this.bodyOf(response, key);
  }

  getPart(key: string, position: number, bytes: number): Buffer | undefined {
    const response = this.send({ method: 'GET', key, headers: { Range: `bytes=${position}-${position + bytes - 1}` } });
    if (isMissing(response) || response.status === 416) return undefined;
    const body = this.bodyOf(response, key);
    return response.status === 206 ? body : body.subarray(position, position + bytes);
  }

  remove(key: string): void {
    const response = this.send({ method: 'DELETE', key });
    if (!isMissing(response)) this.bodyOf(response, key);
  }

  removeFolder(folder: string): void {
    for (let after = ''; ; ) {
      const query = `?prefix=${encodeURIComponent(`${folder}/`)}${after && `&marker=${encodeURIComponent(after)}`}`;
      const response = this.send({ method: 'GET', key: '', query });
      const listing = isMissing(response) ? '' : this.bodyOf(response, folder).toString();
      // The keys that maprlite makes need no unescaping, and any others are not its to delete.
      const keys = [...listing.matchAll(/<Key>([\da-f-]+\/[\da-f-]+)<\/Key>/g)]
        .map(([, key = '']) => key)
        .filter((key) => key.startsWith(`${folder}/`) && key > after);
      for (const key of keys) this.remove(key);
      if (keys.length === 0) return;
      after = keys.sort().at(-1) ?? '';
    }
  }

  private createBucket(): void {
    const { region } = this.target;
    const wish = `<CreateBucketConfiguration><LocationConstraint>${region}</LocationConstraint></CreateBucketConfiguration>`;
    const body = region === FIRST_REGION ? undefined : Buffer.from(wish);
    const response = this.send({ method: 'PUT', key: '', body, headers: { 'Content-Type': 'application/xml' } });
    // Another volume may have just made it. If it is someone else's, the next request says so.
    if (response.status !== 409) this.bodyOf(response, '');
  }

  private bodyOf(response: HttpResponse, key: string): Buffer {
    const { status, body } = response;
    if (status >= 200 && status < 300) return body;
    const isDenied = status === 401 || status === 403;
    const message = `the object store at ${this.placeOf(key)} answered ${`${status} ${codeIn(response) ?? ''}`.trim()}`;
    throw new MaprError(isDenied ? Errno.accessDenied : Errno.io, message, {
      hint: isDenied ? ROTATE : status >= 500 ? 'try again later' : 'check the URL and the region in "tier info"',
    });
  }

  private send(call: Call): HttpResponse {
    let outcome = this.sendOnce(call);
    for (const pause of PAUSES_MS) {
      if (!isPassing(outcome)) break;
      sleep(pause);
      outcome = this.sendOnce(call);
    }
    if (!('failure' in outcome)) return outcome;
    throw new MaprError(Errno.io, `the object store at ${this.target.url} cannot be reached: ${outcome.failure}`, {
      hint: 'check the network and the URL in "tier info", then try again',
    });
  }

  private sendOnce({ method, key, query = '', headers, body }: Call): HttpOutcome {
    const { origin, host, pathname } = new URL(this.placeOf(key));
    const path = pathname + query;
    const wanted = { service: 's3', region: this.target.region, host, method, path, body, headers: { ...headers } };
    const signed = aws4().sign(wanted, this.keys).headers as Record<string, string>;
    return exchange({ origin, path, method, headers: signed, body, mostBytes: 2 * OBJECT_BYTES }, this.whileWaiting);
  }
}
