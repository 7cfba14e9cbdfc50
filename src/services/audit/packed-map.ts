const SLOTS = 2 ** 21;
const MOST_KEYS = SLOTS * 0.6;
const BYTES = 56 * 2 ** 20;
const LENGTH_BYTES = 4;

function hashOf(key: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), 0x01000193);
  return (hash ^ (hash >>> 15)) & (SLOTS - 1);
}

/** Latin-1 text by key, in 64 MB at most. A Map of a million short strings takes four times that. */
export class PackedMap {
  /** Each entry is its length, its key, a space and its value. The system gives memory only as it is used. */
  private readonly bytes = Buffer.allocUnsafeSlow(BYTES);
  /** Where each entry starts; 0 is a free slot. */
  private readonly slots = new Uint32Array(SLOTS);
  private used = 1;
  private keys = 0;

  get(key: string): string | undefined {
    const start = this.slots[this.slotOf(key)];
    return start ? this.entryAt(start).slice(key.length + 1) : undefined;
  }

  /** A key holds no space. Returns false, and stores nothing, if it is full. */
  set(key: string, value: string): boolean {
    const length = key.length + 1 + value.length;
    if (this.keys >= MOST_KEYS || this.used + LENGTH_BYTES + length > BYTES) return false;
    const slot = this.slotOf(key);
    if (!this.slots[slot]) this.keys++;
    this.slots[slot] = this.used;
    this.used = this.bytes.writeUInt32LE(length, this.used);
    this.used += this.bytes.write(`${key} ${value}`, this.used, 'latin1');
    return true;
  }

  /** Gives every key with its value, and is empty afterwards. */
  *drain(): Generator<[string, string]> {
    for (const start of this.slots) {
      const entry = start ? this.entryAt(start) : '';
      if (entry) yield [entry.slice(0, entry.indexOf(' ')), entry.slice(entry.indexOf(' ') + 1)];
    }
    this.slots.fill(0);
    [this.used, this.keys] = [1, 0];
  }

  private entryAt(start: number): string {
    return this.bytes.toString('latin1', start + LENGTH_BYTES, start + LENGTH_BYTES + this.bytes.readUInt32LE(start));
  }

  private slotOf(key: string): number {
    const { bytes, slots } = this;
    for (let slot = hashOf(key); ; slot = (slot + 1) & (SLOTS - 1)) {
      const start = slots[slot];
      if (!start) return slot;
      let same = 0;
      while (same < key.length && bytes[start + LENGTH_BYTES + same] === key.charCodeAt(same)) same++;
      if (same === key.length && bytes[start + LENGTH_BYTES + same] === 0x20) return slot;
    }
  }
}
