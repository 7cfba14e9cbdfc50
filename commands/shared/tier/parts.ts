import { hostname } from 'node:os';
import type { Context } from '../../../src/core/context.ts';
import type { Actor } from '../../../src/storage/tiers/run.ts';

export const CREATE_WARM = 'tier create -name warm -type ectier';
const CREATE_ARCHIVE = 'volume create -name archive -path /archive -ecenable true';
export const ARCHIVED_FILE = '/archive/customers.jsonl';
export const FILL_ARCHIVE = [CREATE_ARCHIVE, 'fs -put customers.jsonl /archive'] as const;

const GATEWAY_PORT = 8660;

/** The command itself does the work of the vendor's gateway, so that is this machine. */
export function gateway(): string {
  return `${hostname()}:${GATEWAY_PORT}`;
}

export function megabytes(bytes: number): string {
  return `${(bytes / 2 ** 20).toFixed(3)} MB`;
}

/** The caller, with a progress bar if they are at a terminal. */
export function watching({ cluster: { caller }, host }: Context, label: string): Actor {
  return { caller, onProgress: (fraction) => host.showProgress({ label, fraction }) };
}
