const murmur = (): { v2(bytes: Uint8Array, seed: number): number } => require('murmurhash');
const KAFKA_SEED = 0x9747b28c;

export function hashOfKey(key: Buffer): number {
  return murmur().v2(key, KAFKA_SEED) & 0x7fffffff;
}

/** As Kafka's clients choose it, so that a key keeps its partition whichever way it comes in. */
export function partitionOfKey(key: Buffer, partitionCount: number): number {
  return partitionCount === 1 ? 0 : hashOfKey(key) % partitionCount;
}
