import { emitKeypressEvents, type Interface, type Key as Keypress } from 'node:readline';

/** Typed or pasted text, or a key named as Emacs would: `C-a`, `M-backspace`, `up`. */
export type Key =
  { readonly name: 'text' | 'paste'; readonly text: string } | { readonly name: string; readonly text?: undefined };

const CONTROL_X = '\x18';
/** A paste whose end mark was lost must not hold the keyboard for ever. */
const PASTE_SILENCE_MS = 3000;
/** How long an Escape waits to turn out to be the start of Alt-something. */
const ESCAPE_MS = 100;
const BRACKETED_PASTE_ON = '\x1b[?2004h';
const BRACKETED_PASTE_OFF = '\x1b[?2004l';

function keyOf({ sequence = '', name, ctrl, meta, shift }: Keypress): Key {
  if (sequence === '\x1f') return { name: 'C-_' };
  if (name === 'escape') return { name };
  if (name === 'tab' && shift) return { name: 'S-tab' };
  if (name === undefined && sequence.length === 2 && sequence.startsWith('\x1b'))
    return { name: `M-${sequence.charAt(1)}` };
  if (/^\P{Cc}+$/u.test(sequence)) return { name: 'text', text: sequence };
  return { name: `${ctrl ? 'C-' : ''}${meta ? 'M-' : ''}${name === 'enter' ? 'return' : name}` };
}

/** Reads keys from the terminal. Ink's own reader takes a burst of keys for one, and knows no bracketed paste. */
export class Keyboard {
  private pasted: string[] | undefined;
  private pasteTimer: NodeJS.Timeout | undefined;
  private previous = '';

  constructor(
    private readonly input: NodeJS.ReadStream,
    private readonly output: NodeJS.WriteStream,
    private readonly onKey: (key: Key) => void,
  ) {
    emitKeypressEvents(input, { escapeCodeTimeout: ESCAPE_MS } as unknown as Interface);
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
    const followsPrefix = this.previous === CONTROL_X;
    this.previous = sequence;
    if (completesLineEnd) return;
    if (name === 'paste-start') {
      this.pasted = [];
      this.pasteTimer = setTimeout(() => this.endPaste(), PASTE_SILENCE_MS);
    } else if (name === 'paste-end') this.endPaste();
    else if (this.pasted) {
      this.pasted.push(sequence);
      this.pasteTimer?.refresh();
    } else if (followsPrefix) this.onKey({ name: `C-x,${keyOf(keypress).name}` });
    else if (sequence !== CONTROL_X) this.onKey(keyOf(keypress));
  }

  private endPaste(): void {
    const text = this.pasted?.join('').replaceAll('\r', '\n');
    clearTimeout(this.pasteTimer);
    this.pasted = undefined;
    if (text) this.onKey({ name: 'paste', text });
  }
}
