// Refuses requests from other sites' pages, since a browser sends its stored logins wherever a page tells it to.

import type { IncomingHttpHeaders } from 'node:http';
import { Errno, MaprError } from '../../../base/errors.ts';

const LOOPBACK_HOST = /^(([\w-]+\.)*localhost\.?|127(\.\d+){3}|\[::1\])(:\d+)?$/i;

function isOf(url: string, host: string | undefined): boolean {
  return URL.canParse(url) && new URL(url).host === host?.toLowerCase();
}

/** `checksHost` stops DNS rebinding, by which a page reaches a loopback address as its own origin. */
export function requireOwnOrigin(headers: IncomingHttpHeaders, checksHost: boolean): void {
  const { origin, referer, host, 'sec-fetch-site': site } = headers;
  const page = origin ?? referer;
  if ((page !== undefined && !isOf(page, host)) || site === 'cross-site' || site === 'same-site') {
    throw new MaprError(Errno.notPermitted, 'a web page on another origin may not call this server', {
      hint: "call it from your site's own server",
    });
  }
  if (checksHost && mayComeFromPage(headers) && !LOOPBACK_HOST.test(host ?? '')) {
    throw new MaprError(Errno.notPermitted, 'a browser must call this server as localhost', {
      hint: 'use localhost or 127.0.0.1, or serve with TLS',
    });
  }
}

/** Over plain HTTP, a browser need not say where the request for an image or a link came from. */
export function mayComeFromPage(headers: IncomingHttpHeaders): boolean {
  const agent = headers['user-agent'] ?? '';
  return agent.startsWith('Mozilla/') && !agent.includes('PowerShell');
}
