const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const OPEN_MAP = 0x7b;
const CLOSE_MAP = 0x7d;

const BLOCK_BYTES = 1 << 18;
/** Text with no boundary for this long is passed on as it is. */
const LONGEST_BLOCK = 1 << 21;

/** The last place where a document starts, in bytes that begin outside any document; 0 if there is no later one. */
function lastDocumentStart(bytes: Buffer): number {
  // Within a document, a comma would stand between the two.
  const line = bytes.lastIndexOf('\n{');
  if (line > 1 && bytes[bytes[line - 1] === 0x0d ? line - 2 : line - 1] === CLOSE_MAP) return line + 1;
  let [last, depth] = [0, 0];
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      for (at++; at < bytes.length && bytes[at] !== QUOTE; at++) if (bytes[at] === BACKSLASH) at++;
    } else if (byte === CLOSE_MAP) depth--;
    else if (byte === OPEN_MAP && depth++ === 0) last = at;
  }
  return last;
}

/** Joins and cuts chunks so that each starts with a document. That is only a guess, which `transcode` puts to the test. */
export async function* inBlocks(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let waiting: Buffer[] = [];
  let [length, wanted] = [0, BLOCK_BYTES];
  for await (const chunk of chunks) {
    waiting.push(chunk);
    length += chunk.length;
    if (length < wanted) continue;
    const bytes = Buffer.concat(waiting);
    const cut = lastDocumentStart(bytes) || (length >= LONGEST_BLOCK ? length : 0);
    if (cut > 0) yield bytes.subarray(0, cut);
    waiting = [bytes.subarray(cut)];
    length -= cut;
    wanted = Math.max(BLOCK_BYTES, length * 2);
  }
  if (length > 0) yield Buffer.concat(waiting);
}
