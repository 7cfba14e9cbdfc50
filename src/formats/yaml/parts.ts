import { fitsParser, MAX_PART_CHARACTERS, partTooLarge } from './size.ts';

/** Text that can be parsed by itself: a YAML document, or one item of a document that is a list. */
export interface Part {
  readonly line: number;
  readonly text: string;
  /** Anchors last until the next document. */
  readonly startsDocument: boolean;
  readonly version: '1.1' | '1.2';
}

const MARKER = /^(---|\.\.\.)(?:\s|$)/;
const NO_CONTENT = /^\s*(#|$)/;
const ITEM = /^ *-(?=\s|$)/;

/** Cuts YAML into parts by its lines. No line inside an item may stand as far left as the item's dash. */
export class PartCutter {
  private unfinished = '';
  private text = '';
  private line = 1;
  private firstLine = 1;
  private startsDocument = true;
  private hasContent = false;
  private version: Part['version'] = '1.2';
  /** The indent and the dash of each item, in a document that is a list. */
  private dash: string | undefined;
  private readonly parts: Part[] = [];

  constructor(private readonly name: string) {}

  /** No chunk may end between a CR and its LF. */
  push(text: string): Part[] {
    const lines = text.split(/\r\n?|\n/);
    lines[0] = this.unfinished + lines[0];
    this.unfinished = lines.pop() ?? '';
    for (const line of lines) this.add(line.replace(/^\ufeff/, ''));
    if (this.text.length + this.unfinished.length <= MAX_PART_CHARACTERS) return this.parts.splice(0);
    throw partTooLarge(`${this.name}:${this.unfinished.length > this.text.length ? this.line : this.firstLine}`);
  }

  end(): Part[] {
    if (this.unfinished) this.add(this.unfinished);
    this.cut();
    return this.parts.splice(0);
  }

  private add(line: string): void {
    const marker = MARKER.exec(line)?.[1];
    let kept = line;
    if (marker) {
      this.cut();
      if (this.hasContent) this.version = '1.2';
      [this.startsDocument, this.dash, this.hasContent] = [true, undefined, !NO_CONTENT.test(line.slice(3))];
      if (!this.hasContent) kept = '';
    } else if (this.dash) {
      if (ITEM.exec(line)?.[0] === this.dash) this.cut();
    } else if (!this.hasContent && line.startsWith('%YAML')) {
      [this.version, kept] = [line.includes('1.1') ? '1.1' : '1.2', ''];
    } else if (!this.hasContent && !NO_CONTENT.test(line)) {
      [this.hasContent, this.dash] = [true, ITEM.exec(line)?.[0]];
    }
    this.text += `${kept}\n`;
    this.line++;
  }

  private cut(): void {
    const { firstLine: line, text, startsDocument, version } = this;
    if (this.hasContent && !fitsParser(text)) throw partTooLarge(`${this.name}:${line}`);
    if (this.hasContent) this.parts.push({ line, text, startsDocument, version });
    [this.text, this.firstLine, this.startsDocument] = ['', this.line, false];
  }
}
