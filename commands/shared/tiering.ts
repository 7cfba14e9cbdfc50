// The examples, checks and layouts that the commands about tiering share.
import { hostname } from 'node:os';
import type { Cluster } from '../../src/cluster/cluster.ts';
import type { Context } from '../../src/core/context.ts';
import { requireTenant } from '../../src/storage/tiers/archive.ts';
import type { Actor } from '../../src/storage/tiers/run.ts';
import type { JobRecord } from '../../src/storage/volumes/jobs.ts';
import type { Volume } from '../../src/storage/volumes/volume.ts';

export const CREATE_WARM = 'tier create -name warm -type ectier';
const CREATE_ARCHIVE = 'volume create -name archive -path /archive -ecenable true';
export const ARCHIVED_FILE = '/archive/customers.jsonl';
export const FILL_ARCHIVE = [CREATE_ARCHIVE, 'fs -put customers.jsonl /archive'] as const;
export const OFFLOAD = [...FILL_ARCHIVE, 'volume offload -name archive'] as const;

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

/** Every command here needs the right to change the volume. */
export function tieredVolume({ volumes, caller }: Cluster, name: string): Volume {
  const record = volumes.catalog.require(name);
  volumes.requireAction(caller, record, 'm');
  const volume = volumes.get(record.id);
  requireTenant(volume);
  return volume;
}

/** The latest of each kind, newest first. */
export function jobsOf({ cluster, id }: Volume, kinds: readonly string[]): JobRecord[] {
  return kinds.flatMap((kind) => cluster.jobs.latest(id, kind) ?? []).sort((a, b) => b.number - a.number);
}
