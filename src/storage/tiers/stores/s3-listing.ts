import type { HttpResponse } from '../../../base/http.ts';

export type Query = Readonly<Record<string, string>>;

/** An object, one version of it, or the marker that hides its versions. */
export interface Entry {
  readonly key: string;
  readonly versionId: string | undefined;
  readonly isMarker: boolean;
}

/** The keys that maprlite makes and the ids of versions have no character that XML escapes. */
function field(xml: string, name: string): string | undefined {
  return new RegExp(`<${name}>([^<]+)</${name}>`).exec(xml)?.[1];
}

/** Reads every page of ListObjectVersions or ListObjects. A response that is no such page is returned as it is. */
export function readListing(
  prefix: string,
  withVersions: boolean,
  ask: (query: Query) => HttpResponse,
): Entry[] | HttpResponse {
  const entries: Entry[] = [];
  for (let marker: Query = {}; ; ) {
    const response = ask({ ...(withVersions && { versions: '' }), prefix, ...marker });
    const xml = response.body.toString();
    const end = withVersions ? '</ListVersionsResult>' : '</ListBucketResult>';
    if (response.status !== 200 || !xml.includes(end)) return response;
    const page = [...xml.matchAll(/<(Contents|Version|DeleteMarker)>(.*?)<\/\1>/gs)].map(([, kind, item = '']) => ({
      key: field(item, 'Key') ?? '',
      versionId: field(item, 'VersionId'),
      isMarker: kind === 'DeleteMarker',
    }));
    entries.push(...page.filter(({ key }) => key.startsWith(prefix)));
    if (field(xml, 'IsTruncated') !== 'true') return entries;
    const versionId = field(xml, 'NextVersionIdMarker');
    const next: Query = withVersions
      ? { 'key-marker': field(xml, 'NextKeyMarker') ?? '', ...(versionId && { 'version-id-marker': versionId }) }
      : { marker: field(xml, 'NextMarker') ?? page.at(-1)?.key ?? '' };
    // A server that ignores the marker would be asked for ever.
    if (JSON.stringify(next) === JSON.stringify(marker)) return response;
    marker = next;
  }
}
