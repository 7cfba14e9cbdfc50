import querystring from 'node:querystring';
import { sleep } from '../../../base/descriptors.ts';
import { Errno, MaprError } from '../../../base/errors.ts';
import type { HttpResponse } from '../../../base/http.ts';
import { Retries, type RetryPolicy } from '../../../base/retry.ts';
import { exchangeSync, type HttpOutcome, SLICE_MS } from './blocking-http.ts';
import { OBJECT_BYTES, type ObjectStore } from './object-store.ts';
import { type Entry, type Query, readListing } from './s3-listing.ts';

const aws4 = (): typeof import('aws4') => require('aws4');

export const FIRST_REGION = 'us-east-1';
const AFTER_FAILURE: RetryPolicy = { retries: 2, firstWaitMs: 50, factor: 10 };
/** A store that asks for fewer requests needs time to scale, so it gets about a minute. */
const WHEN_THROTTLED: RetryPolicy = { retries: 10, firstWaitMs: 100, longestWaitMs: 18_000 };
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
  /** Where the request goes, if not to the key. */
  readonly url?: string;
  readonly query?: Query;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: Buffer | undefined;
}

/** The only part of a refusal that is ever shown, since the rest can repeat the access key. */
function codeIn({ status, body }: HttpResponse): string | undefined {
  return status < 300 ? undefined : /<Code>([A-Za-z]{1,64})<\/Code>/.exec(body.toString('latin1', 0, 4096))?.[1];
}

/** A bare 404 may come from something that is no object store, and proves nothing about the object. */
function isMissing(response: HttpResponse): boolean {
  return ['NoSuchKey', 'NoSuchVersion', 'NoSuchBucket'].includes(codeIn(response) ?? '');
}

function isTransient(outcome: HttpOutcome): boolean {
  if ('failure' in outcome) return true;
  // S3 gives RequestTimeout the status 400.
  return (
    (outcome.status >= 500 && outcome.status !== 501) ||
    [408, 429].includes(outcome.status) ||
    codeIn(outcome) === 'RequestTimeout'
  );
}

function isThrottled(outcome: HttpOutcome): boolean {
  return 'status' in outcome && (outcome.status === 429 || outcome.status === 503);
}

/** A bucket behind the S3 API. It signs with the tier's keys, and looks for no others. */
export class S3Store implements ObjectStore {
  /** Keys that a listing has shown to have a delete marker. Each further delete would add another. */
  private readonly hidden = new Set<string>();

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

  /** A bucket with versions only hides a deleted object, so its versions are then deleted by their ids. */
  remove(key: string): void {
    if (!this.hidden.has(key)) {
      const response = this.send({ method: 'DELETE', key });
      if (!isMissing(response)) this.bodyOf(response, key);
      if (response.headers['x-amz-delete-marker'] !== 'true') return;
    }
    const versions = this.entries(key).filter((entry) => entry.key === key);
    const isGone = ({ versionId }: Entry): boolean => {
      if (versionId === undefined) return false;
      const answer = this.send({ method: 'DELETE', key, query: { versionId } });
      if (answer.status === 403) return false;
      if (!isMissing(answer)) this.bodyOf(answer, key);
      return true;
    };
    // The markers go last, so that a refusal never brings the object back.
    versions.sort((a, b) => Number(a.isMarker) - Number(b.isMarker));
    if (versions.length > 0 && versions.every(isGone)) return;
    throw new MaprError(Errno.notPermitted, `the bucket keeps old versions of ${this.placeOf(key)}`, {
      hint: 'give the keys s3:ListBucketVersions and s3:DeleteObjectVersion, or wait for the end of the object lock',
    });
  }

  list(folder: string): string[] {
    const entries = this.entries(`${folder}/`);
    for (const { key, isMarker } of entries) if (isMarker) this.hidden.add(key);
    return [...new Set(entries.map(({ key }) => key.slice(folder.length + 1)))];
  }

  isShared(): boolean {
    return true;
  }

  /**
   * The URL may name the bucket, in its host or its path. What follows the bucket is then part of each key, and a listing
   * has to be asked for further up. Where versions cannot be listed, the present objects are.
   */
  private entries(prefix: string): Entry[] {
    const { origin, hostname, pathname } = new URL(this.placeOf(''));
    const parts = pathname.split('/').slice(1);
    const depths = [...parts.keys()].map((at) => at + 1).reverse();
    const order = hostname.startsWith(`${this.target.bucket}.`) ? [0, ...depths] : [...depths, 0];
    const refusals: HttpResponse[] = [];
    for (const depth of order) {
      const url = `${origin}/${parts.slice(0, depth).join('/')}`;
      const inside = parts
        .slice(depth)
        .map((part) => `${querystring.unescape(part)}/`)
        .join('');
      for (const withVersions of [true, false]) {
        const found = readListing(inside + prefix, withVersions, (query) =>
          this.send({ method: 'GET', key: '', url, query }),
        );
        if (Array.isArray(found)) return found.map((entry) => ({ ...entry, key: entry.key.slice(inside.length) }));
        if (codeIn(found) === 'NoSuchBucket' && refusals.length === 0) return [];
        if (isTransient(found)) throw this.refusedWith(found, prefix);
        if (!withVersions) refusals.push(found);
      }
    }
    const denial = refusals.find(({ status }) => status === 401 || status === 403);
    if (denial) throw this.refusedWith(denial, prefix);
    throw new MaprError(Errno.io, `the object store gave no list of the objects at ${this.placeOf(prefix)}`, {
      hint: 'check the URL and the region in "tier info"',
    });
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
    if (response.status >= 200 && response.status < 300) return response.body;
    throw this.refusedWith(response, key);
  }

  private refusedWith(response: HttpResponse, key: string): MaprError {
    const { status } = response;
    const isDenied = status === 401 || status === 403;
    const message = `the object store at ${this.placeOf(key)} answered ${`${status} ${codeIn(response) ?? ''}`.trim()}`;
    return new MaprError(isDenied ? Errno.accessDenied : Errno.io, message, {
      hint: isDenied
        ? ROTATE
        : isTransient(response)
          ? 'try again later'
          : 'check the URL and the region in "tier info"',
    });
  }

  private send(call: Call): HttpResponse {
    const [afterFailure, whenThrottled] = [new Retries(AFTER_FAILURE), new Retries(WHEN_THROTTLED)];
    for (;;) {
      const outcome = this.sendOnce(call);
      const retries = isThrottled(outcome) ? whenThrottled : afterFailure;
      const waitMs = isTransient(outcome) ? retries.nextWaitMs() : undefined;
      if (waitMs !== undefined) this.wait(waitMs);
      else if (!('failure' in outcome)) return outcome;
      else {
        throw new MaprError(Errno.io, `the object store at ${this.target.url} cannot be reached: ${outcome.failure}`, {
          hint: 'check the network and the URL in "tier info", then try again',
        });
      }
    }
  }

  /** The length varies, so that jobs which were throttled together do not come back together. */
  private wait(millis: number): void {
    for (let left = millis * (0.75 + Math.random() / 2); left > 0; left -= SLICE_MS) {
      sleep(Math.min(left, SLICE_MS));
      this.whileWaiting();
    }
  }

  private sendOnce({ method, key, url = this.placeOf(key), query, headers, body }: Call): HttpOutcome {
    const { origin, host, pathname } = new URL(url);
    const pairs = Object.entries(query ?? {}).map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
    const path = pairs.length > 0 ? `${pathname}?${pairs.join('&')}` : pathname;
    const wanted = { service: 's3', region: this.target.region, host, method, path, body, headers: { ...headers } };
    const signed = aws4().sign(wanted, this.keys).headers as Record<string, string>;
    return exchangeSync(
      { url: origin, path, method, headers: signed, body, maxBytes: 2 * OBJECT_BYTES },
      this.whileWaiting,
    );
  }
}
