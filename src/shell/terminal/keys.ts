import { emitKeypressEvents, type Key as Keypress } from 'node:readline';

/** Typed or pasted text, or a key named as Emacs would: `C-a`, `M-backspace`, `up`. */
export type Key =
  { readonly name: 'text' | 'paste'; readonly text: string } | { readonly name: string; readonly text?: undefined };

const BRACKETED_PASTE_ON = '\x1b[?2004h';
const BRACKETED_PASTE_OFF = '\x1b[?2004l';

function keyOf({ sequence = '', name, ctrl, meta }: Keypress): Key {
  if (sequence === '\x1f') return { name: 'C-_' };
  if (name === 'escape') return { name };
  if (/^\P{Cc}+$/u.test(sequence)) return { name: 'text', text: sequence };
  return { name: `${ctrl ? 'C-' : ''}${meta ? 'M-' : ''}${name === 'enter' ? 'return' : name}` };
}

/** Reads keys from the terminal. Ink's own reader takes a burst of keys for one, and knows no bracketed paste. */
export class Keyboard {
  private pasted: string[] | undefined;
  private previous = '';

  constructor(
    private readonly input: NodeJS.ReadStream,
    private readonly output: NodeJS.WriteStream,
    private readonly onKey: (key: Key) => void,
  ) {
    emitKeypressEvents(input);
    input.on('keypress', (_: unknown, keypress: Keypress) => this.receive(keypress));
  }

  start(): void {
    this.input.setRawMode(true).resume();
    this.output.write(BRACKETED_PASTE_ON);
  }

  stop(): void {
    this.output.write(BRACKETED_PASTE_OFF);
    this.input.setRawMode(false).pause();
  }

  private receive(keypress: Keypress): void {
    const { sequence = '', name } = keypress;
    const completesLineEnd = sequence === '\n' && this.previous === '\r';
    this.previous = sequence;
    if (completesLineEnd) return;
    if (name === 'paste-start') this.pasted = [];
    else if (name === 'paste-end') {
      const text = this.pasted?.join('').replaceAll('\r', '\n') ?? '';
      this.pasted = undefined;
      this.onKey({ name: 'paste', text });
    } else if (this.pasted) this.pasted.push(sequence);
    else this.onKey(keyOf(keypress));
  }
}
