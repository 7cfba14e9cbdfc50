import type { Compression } from '../../storage/files/compression.ts';

// What describes a stream. The keys are maprcli's flags, and they are stored, so none may be renamed.

export const STREAM_ACES = ['produceperm', 'consumeperm', 'topicperm', 'copyperm', 'adminperm'] as const;
export type StreamAce = (typeof STREAM_ACES)[number];

export const TIMESTAMP_TYPES = ['createtime', 'logappendtime'] as const;
export type TimestampType = (typeof TIMESTAMP_TYPES)[number];

export const MAX_PARTITIONS = 4096;

export interface StreamDefinition extends Readonly<Record<StreamAce, string>> {
  /** Seconds; 0 is forever. */
  readonly ttl: number;
  readonly autocreate: boolean;
  readonly defaultpartitions: number;
  readonly compression: Compression;
  readonly ischangelog: boolean;
  readonly defaulttimestamptype: TimestampType;
  readonly compact: boolean;
  readonly pidexpirysecs: number;
  /** Milliseconds, as is `deleteretention`. */
  readonly mincompactionlag: number;
  readonly deleteretention: number;
}

export function usualDefinition(creator: string, compression: Compression): StreamDefinition {
  const own = `u:${creator}`;
  return {
    ttl: 604_800,
    autocreate: true,
    defaultpartitions: 1,
    compression,
    ischangelog: false,
    defaulttimestamptype: 'createtime',
    compact: false,
    pidexpirysecs: 604_800,
    mincompactionlag: 0,
    deleteretention: 86_400_000,
    produceperm: own,
    consumeperm: own,
    topicperm: own,
    copyperm: own,
    adminperm: own,
  };
}

/** Messages that were appended at this time or before have expired. */
export function expiryCutoff({ ttl }: StreamDefinition, now: number): number {
  return ttl === 0 ? Number.MIN_SAFE_INTEGER : now - ttl * 1000;
}
