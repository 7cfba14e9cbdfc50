// Thrift's compact protocol, in which a Parquet footer is written. Values stay as bytes until they are asked for.

const Type = { true: 1, false: 2, byte: 3, i64: 6, double: 7, binary: 8, list: 9, set: 10, struct: 12 } as const;
const MAX_DEPTH = 32;

/** The fields of a struct, by their ids. */
export type Struct = Map<number, { readonly type: number; readonly bytes: Buffer }>;

/** Reading throws a RangeError for bytes that are not Thrift. */
class Cursor {
  private at = 0;

  constructor(private readonly bytes: Buffer) {}

  unsigned(): number {
    let value = 0;
    for (let weight = 1; ; weight *= 128) {
      const byte = this.bytes.readUInt8(this.at++);
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
  }

  signed(): number {
    const zigzag = this.unsigned();
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }

  binary(): Buffer {
    const length = this.unsigned();
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  struct(depth = 0): Struct {
    const fields: Struct = new Map();
    for (let id = 0, header = this.byte(); header !== 0; header = this.byte()) {
      id = header >> 4 ? id + (header >> 4) : this.signed();
      const type = header & 0xf;
      // The type of a boolean field is also its value.
      fields.set(id, { type, bytes: type <= Type.false ? Buffer.alloc(0) : this.value(type, depth) });
    }
    return fields;
  }

  list(depth = 0): Buffer[] {
    const header = this.byte();
    const length = header >> 4 === 15 ? this.unsigned() : header >> 4;
    if (!(length <= this.bytes.length - this.at)) throw new RangeError('a list is longer than the footer');
    return Array.from({ length }, () => this.value(header & 0xf, depth));
  }

  private byte(): number {
    return this.bytes.readUInt8(this.at++);
  }

  private value(type: number, depth: number): Buffer {
    const start = this.at;
    if (depth > MAX_DEPTH) throw new RangeError('it nests too deeply');
    if (type <= Type.byte) this.at++;
    else if (type <= Type.i64) this.unsigned();
    else if (type === Type.double) this.at += 8;
    else if (type === Type.binary) this.binary();
    else if (type === Type.list || type === Type.set) this.list(depth + 1);
    else if (type === Type.struct) this.struct(depth + 1);
    else throw new RangeError(`unknown type ${type}`);
    return this.bytes.subarray(start, this.at);
  }
}

export function readStruct(bytes: Buffer): Struct {
  return new Cursor(bytes).struct();
}

function cursorAt(struct: Struct, id: number): Cursor | undefined {
  const field = struct.get(id);
  return field && new Cursor(field.bytes);
}

export function numberAt(struct: Struct, id: number): number | undefined {
  return cursorAt(struct, id)?.signed();
}

export function textAt(struct: Struct, id: number): string | undefined {
  return cursorAt(struct, id)?.binary().toString();
}

export function structsAt(struct: Struct, id: number): Struct[] {
  return cursorAt(struct, id)?.list().map(readStruct) ?? [];
}

function varint(value: number): Buffer {
  const bytes = [];
  let rest = value;
  for (; rest >= 0x80; rest >>>= 7) bytes.push((rest & 0x7f) | 0x80);
  return Buffer.of(...bytes, rest);
}

export function writeStruct(struct: Struct): Buffer {
  const fields = [...struct].flatMap(([id, { type, bytes }]) => [Buffer.of(type), varint(id * 2), bytes]);
  return Buffer.concat([...fields, Buffer.of(0)]);
}

export function setText(struct: Struct, id: number, text: string): void {
  struct.set(id, { type: Type.binary, bytes: Buffer.concat([varint(Buffer.byteLength(text)), Buffer.from(text)]) });
}

export function setStructs(struct: Struct, id: number, items: readonly Struct[]): void {
  const bytes = Buffer.concat([Buffer.of(0xf0 | Type.struct), varint(items.length), ...items.map(writeStruct)]);
  struct.set(id, { type: Type.list, bytes });
}
