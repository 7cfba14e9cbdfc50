// Turns the values of messages into stored documents, with the transcoder that import uses.
import { sumOf } from '../../../base/iterate.ts';
import type { Batch } from '../../../datasets/documents/staging.ts';
import type { Message } from '../../../datasets/streams/messages.ts';
import { type TranscodeOptions, transcode } from './transcode.ts';

const OPEN_MAP = 0x7b;
const CLOSE_MAP = 0x7d;
const LINE_FEED = 0x0a;
/** The transcoder does not check the size of a document, so it gets none that could be near the limit. */
const MOST_BYTES = 4 * 2 ** 20;

/** Returns undefined unless each message is exactly one document that needs no comment. */
export function transcodeMessages(messages: readonly Message[], options: TranscodeOptions): Batch | undefined {
  const bytes = sumOf(messages.map(({ value }) => value?.length ?? 0));
  if (bytes > MOST_BYTES) return undefined;
  const block = Buffer.alloc(bytes + messages.length, LINE_FEED);
  let at = 0;
  for (const { value } of messages) {
    // No document holds a line feed between these two braces, so none can run on into the next message.
    if (value?.[0] !== OPEN_MAP || value[value.length - 1] !== CLOSE_MAP) return undefined;
    block.set(value, at);
    at += value.length + 1;
  }
  const batch = transcode(block, options);
  return batch?.count === messages.length && !batch.isInArray ? batch : undefined;
}
