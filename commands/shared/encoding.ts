// The --encoding flag, and the text input that it applies to.
import { param } from '../../src/core/command.ts';
import type { Host } from '../../src/core/context.ts';
import { parseEncoding } from '../../src/formats/text-decoding.ts';
import { type ByteSource, hostFileSource } from '../../src/services/transfer/sources.ts';

/** Every command that reads a user's text takes it as `--encoding`. */
export const encodingParam = param(
  { placeholder: 'name', parse: (label: string) => parseEncoding(label) },
  'The encoding of text that has no byte-order mark, such as windows-1252; UTF-8 by default',
);

/** A file of this machine, or standard input if none is named, as text in that encoding. */
export function textSource(file: string | undefined, encoding: string | undefined, host: Host): ByteSource {
  return { ...(file === undefined ? host.standardInput() : hostFileSource(file)), encoding };
}
