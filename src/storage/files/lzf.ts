// LibLZF's format. A control byte below 32 starts that many literals and one more. Any other holds the length of a
// match in its top three bits and the high bits of its distance in the rest. The npm packages for it either need a
// compiler or take over a minute for a gigabyte.

const MAX_LITERALS = 32;
const MAX_DISTANCE = 1 << 13;
const MIN_MATCH = 3;
/** A length code of 7 says that the next byte adds to it. */
const LONG_CODE = 7;
const MAX_MATCH = LONG_CODE + 255 + 2;
const HASH_BITS = 14;

export function compressLzf(input: Buffer): Buffer {
  const output = Buffer.allocUnsafe(input.length + Math.ceil(input.length / MAX_LITERALS) + 1);
  const lastSeen = new Int32Array(1 << HASH_BITS).fill(-MAX_DISTANCE - 1);
  let written = 0;
  let pending = 0;
  const writeLiterals = (end: number): void => {
    while (pending < end) {
      const runEnd = Math.min(pending + MAX_LITERALS, end);
      output[written++] = runEnd - pending - 1;
      while (pending < runEnd) output[written++] = input[pending++] ?? 0;
    }
  };
  for (let at = 0; at + MIN_MATCH <= input.length; ) {
    const triple = ((input[at] ?? 0) << 16) | ((input[at + 1] ?? 0) << 8) | (input[at + 2] ?? 0);
    const slot = Math.imul(triple, 0x9e3779b1) >>> (32 - HASH_BITS);
    const earlier = lastSeen[slot] ?? 0;
    lastSeen[slot] = at;
    const longest = at - earlier > MAX_DISTANCE ? 0 : Math.min(MAX_MATCH, input.length - at);
    let length = 0;
    while (length < longest && input[earlier + length] === input[at + length]) length++;
    if (length < MIN_MATCH) {
      at++;
      continue;
    }
    writeLiterals(at);
    const distance = at - earlier - 1;
    const code = Math.min(length - 2, LONG_CODE);
    output[written++] = (code << 5) | (distance >> 8);
    if (code === LONG_CODE) output[written++] = length - 2 - LONG_CODE;
    output[written++] = distance & 0xff;
    at += length;
    pending = at;
  }
  writeLiterals(input.length);
  return output.subarray(0, written);
}

export function expandLzf(input: Buffer, size: number): Buffer {
  const output = Buffer.alloc(size);
  let written = 0;
  for (let at = 0; at < input.length; ) {
    const control = input[at++] ?? 0;
    if (control < MAX_LITERALS) {
      for (const end = at + control + 1; at < end; ) output[written++] = input[at++] ?? 0;
      continue;
    }
    const code = control >> 5;
    const end = written + code + 2 + (code === LONG_CODE ? (input[at++] ?? 0) : 0);
    const distance = ((control & 0x1f) << 8) + (input[at++] ?? 0) + 1;
    for (; written < end; written++) output[written] = output[written - distance] ?? 0;
  }
  return output.subarray(0, written);
}
