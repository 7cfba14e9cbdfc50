// Reads a new password from a terminal or a pipe.
import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { LineDecoding, withEncodingHint } from '../../formats/text-decoding.ts';
import type { ByteSource } from '../../services/transfer/sources.ts';
import type { World } from './world.ts';

/** Far more than a password may have, so that a wrong file is refused and not read to its end. */
const MOST_CHARACTERS = 1 << 16;

function firstLine(source: ByteSource): string {
  const tooLong = (): MaprError => invalid('the line is too long for a password', 'check what is piped in');
  try {
    const [lines] = new LineDecoding(source, MOST_CHARACTERS, tooLong).all(source.read());
    return lines?.[0] ?? '';
  } catch (error) {
    throw error instanceof MaprError ? withEncodingHint(error, 'send the password as UTF-8') : error;
  }
}

/** On a terminal the password is typed twice, without echo. */
export async function askNewPassword(source: ByteSource, { stdin, stderr }: World): Promise<string> {
  if (!stdin?.isTerminal) return firstLine(source);
  // With no output, nothing is echoed.
  const { createInterface } = await import('node:readline');
  const keyboard = createInterface({ input: process.stdin, terminal: true, historySize: 0 });
  const lines = keyboard[Symbol.asyncIterator]();
  const ask = async (prompt: string): Promise<string> => {
    stderr.write(prompt);
    const { value, done } = await lines.next();
    stderr.write('\n');
    if (done) throw new MaprError(Errno.interrupted, 'no password was given');
    return value;
  };
  try {
    const password = await ask('Password: ');
    if (password === (await ask('Again: '))) return password;
    throw invalid('the two passwords differ', 'run the command again');
  } finally {
    keyboard.close();
  }
}
