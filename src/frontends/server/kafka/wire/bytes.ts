/** Bytes that do not follow the protocol. */
export class Malformed extends Error {}

const MAX_VARINT_BYTES = 10;

/** Reads big-endian numbers and varints. An int64 beyond 2^53 is rounded, so its users check the range. */
export class Reader {
  private at = 0;

  constructor(private readonly source: Buffer) {}

  get left(): number {
    return this.source.length - this.at;
  }

  int(size: 1 | 2 | 4 | 8): number {
    const at = this.advance(size);
    return size === 8 ? Number(this.source.readBigInt64BE(at)) : this.source.readIntBE(at, size);
  }

  unsignedVarint(): number {
    for (let count = 0, value = 0, scale = 1; count < MAX_VARINT_BYTES; count++, scale *= 128) {
      const byte = this.source[this.advance(1)] ?? 0;
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new Malformed('a varint does not end');
  }

  /** The sign is read apart, since doubling a large number would round it away. */
  varint(): number {
    const first = this.source[this.advance(1)] ?? 0;
    const half = ((first & 127) >> 1) + (first < 128 ? 0 : this.unsignedVarint() * 64);
    return first & 1 ? -half - 1 : half;
  }

  bytes(length: number): Buffer {
    return this.source.subarray(this.advance(length), this.at);
  }

  end(): void {
    if (this.left > 0) throw new Malformed(`${this.left} bytes follow the last field`);
  }

  /** Returns where it was. */
  advance(length: number): number {
    if (length < 0 || length > this.left) throw new Malformed(`a field of ${length} bytes does not fit`);
    this.at += length;
    return this.at - length;
  }
}

export class Writer {
  length = 0;
  private target = Buffer.allocUnsafeSlow(256);

  int(size: 1 | 2 | 4 | 8, value: number): this {
    const at = this.advance(size);
    if (size === 8) this.target.writeBigInt64BE(BigInt(value), at);
    else this.target.writeIntBE(value, at, size);
    return this;
  }

  unsignedVarint(value: number): this {
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.byte((rest % 128) + 128);
    return this.byte(rest);
  }

  varint(value: number): this {
    const half = value < 0 ? -value - 1 : value;
    const first = (half % 64) * 2 + (value < 0 ? 1 : 0);
    return half < 64 ? this.byte(first) : this.byte(first + 128).unsignedVarint(Math.floor(half / 64));
  }

  bytes(content: Uint8Array): this {
    const at = this.advance(content.length);
    this.target.set(content, at);
    return this;
  }

  /** What has been written. It is valid until the next write. */
  view(): Buffer {
    return this.target.subarray(0, this.length);
  }

  private byte(value: number): this {
    const at = this.advance(1);
    this.target[at] = value;
    return this;
  }

  private advance(length: number): number {
    if (this.length + length > this.target.length) {
      const larger = Buffer.allocUnsafeSlow(Math.max(this.target.length * 2, this.length + length + 256));
      this.target.copy(larger, 0, 0, this.length);
      this.target = larger;
    }
    this.length += length;
    return this.length - length;
  }
}
