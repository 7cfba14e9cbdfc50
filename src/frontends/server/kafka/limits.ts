const MB = 2 ** 20;

/** docs/kafka.md states each of these. */
export const LIMITS = {
  connections: 1024,
  loginMs: 10_000,
  idleMs: 600_000,
  frameBytesBeforeLogin: 8192,
  /** Topics, partitions and the like, in all the lists of one request. */
  listItems: 50_000,
  /** Of what one request brings for one topic. */
  expandedBytes: 64 * MB,
  producedRecords: 250_000,
  producedHeaders: 2_000_000,
  headersOfRecord: 1000,
  fetchBytes: 16 * MB,
  fetchWaitMs: 60_000,
  topicsMadeByMetadata: 100,
  partitionsInMetadata: 200_000,
  offsetMetadataCharacters: 4096,
  membersOfUser: 1000,
  /** A member's subscription, and likewise its assignment. */
  memberBytes: MB / 4,
  shortestSessionMs: 500,
  longestSessionMs: 1_800_000,
  longestRebalanceMs: 86_400_000,
  protocolsOfMember: 16,
} as const;
