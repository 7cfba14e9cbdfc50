import { Element, writeHeader } from './jsonb.ts';

export const NO_NODE = -1;

function grown(array: Int32Array): Int32Array {
  const larger = new Int32Array(array.length * 2);
  larger.set(array);
  return larger;
}

/**
 * The JSONB elements of one document, in arrays that are used again for the next, so that reading allocates nothing.
 * The payload of a scalar is a stretch of the source. That of an array or an object is a chain of nodes, in which an
 * object's keys stand for its members: each key's value is the node after it.
 */
export class ElementTree {
  count = 0;
  types: Int32Array = new Int32Array(1024);
  /** A place in the source, or the first node of a chain. */
  starts: Int32Array = new Int32Array(1024);
  sizes: Int32Array = new Int32Array(1024);
  nexts: Int32Array = new Int32Array(1024);

  add(type: number, start: number, size: number): number {
    const node = this.count++;
    if (node === this.types.length) {
      this.types = grown(this.types);
      this.starts = grown(this.starts);
      this.sizes = grown(this.sizes);
      this.nexts = grown(this.nexts);
    }
    this.types[node] = type;
    this.starts[node] = start;
    this.sizes[node] = size;
    this.nexts[node] = NO_NODE;
    return node;
  }

  /** Returns the place after the element. It copies words, so both views need three bytes to spare. */
  write(node: number, source: DataView, target: DataView, place: number): number {
    const type = this.types[node] as number;
    const start = this.starts[node] as number;
    const size = this.sizes[node] as number;
    let at = writeHeader(target, place, type, size);
    if (type < Element.array) {
      for (let done = 0; done < size; done += 4) target.setInt32(at + done, source.getInt32(start + done, true), true);
      return at + size;
    }
    for (let child = start; child !== NO_NODE; child = this.nexts[child] as number) {
      at = this.write(child, source, target, at);
      if (type === Element.object) at = this.write(child + 1, source, target, at);
    }
    return at;
  }
}
