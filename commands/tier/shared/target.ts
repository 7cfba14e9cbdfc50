// The flags that say where a cold tier is, and how to log in to it.
import { Errno, invalid, MaprError } from '../../../src/base/errors.ts';
import { type Args, type ParamType, param } from '../../../src/core/command.ts';
import { choice, hostPath } from '../../../src/core/param-types.ts';
import { parseCredentials, readCredentials } from '../../../src/services/transfer/s3-credentials.ts';
import { pathOfFileAddress } from '../../../src/services/transfer/sources.ts';
import { FIRST_REGION } from '../../../src/storage/tiers/stores/s3.ts';
import type { Access } from '../../../src/storage/tiers/tiers.ts';

const URL_HINT = 'write it as https://s3.example.com, or as file:///mnt/archive for a folder';

/** No message repeats the address, since it may hold a password. */
const tierUrl: ParamType<string> = {
  placeholder: 'url',
  reaches: (typed) => (/^file:/i.test(typed) ? 'this machine' : 'the network'),
  parse(typed) {
    if (/^file:(\/\/)?\/[^/\p{Cc}]\P{Cc}*$/u.test(typed)) return typed;
    const whole = /^(file:|[\w+.-]+:\/\/)/.test(typed) ? typed : `https://${typed}`;
    const url = URL.canParse(whole) && !typed.startsWith('/') ? new URL(whole) : undefined;
    if (!url || !/^https?:$/.test(url.protocol)) throw invalid('it is no endpoint and no absolute folder', URL_HINT);
    if (url.username || url.password)
      throw invalid('it may not hold a user or a password', 'give keys with -credential');
    if (url.search || url.hash) throw invalid('it may not hold a query', URL_HINT);
    return url.origin + url.pathname.replace(/\/+$/, '');
  },
};

const tags = choice('S3-AWS', 'S3-GCS', 'S3-HDS', 'S3-IBM', 'S3-Others');

const storeTag: ParamType<string> = {
  ...tags,
  parse(typed, context) {
    if (typed.toLowerCase() !== 'azure-blobs') return tags.parse(typed, context);
    throw new MaprError(Errno.notSupported, "Azure's own API is not supported", {
      hint: 'use an S3 gateway to the container, or mount it and give -url file:///<folder>',
    });
  },
};

/** The flags that say where a cold tier is. */
export const targetParams = {
  url: param(tierUrl, 'An S3 endpoint, https unless it says http; or file:///<folder>'),
  credential: param(hostPath, 'A JSON file with bucketName, region, and credentials with accessKey and secretKey', {
    secret: true,
    conflicts: ['credential_str'],
  }),
  credential_str: param({ placeholder: 'json', isJson: true, parse: parseCredentials }, 'That JSON itself', {
    secret: true,
  }),
  tag: param(storeTag, 'The kind of store: S3-AWS, S3-GCS, S3-HDS, S3-IBM or S3-Others', { recorded: true }),
};

/** What is not given stays as in `current`. */
export function accessFrom(args: Args<typeof targetParams>, current?: Access): Access {
  const url = args.url ?? current?.target.url;
  if (url === undefined) throw invalid('a cold tier needs -url', URL_HINT);
  const given = args.credential === undefined ? args.credential_str : readCredentials(args.credential);
  const bucket = given?.bucket ?? current?.target.bucket;
  const region = given?.region ?? current?.target.region;
  const tag = args.tag ?? current?.target.tag;
  const folder = pathOfFileAddress(url);
  if (folder !== undefined) return { target: { url, folder, bucket, region, tag }, keys: undefined };
  const keys = given ? given.keys : current?.keys;
  if (!keys || bucket === undefined) {
    throw invalid(
      'an S3 tier needs a bucket and keys',
      'give -credential <file>, with bucketName and credentials; maprlite looks for keys nowhere else',
    );
  }
  const usualTag = new URL(url).hostname.endsWith('.amazonaws.com') ? 'S3-AWS' : 'S3-Others';
  return { target: { url, bucket, region: region ?? FIRST_REGION, tag: tag ?? usualTag }, keys };
}
