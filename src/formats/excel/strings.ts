import { MAX_DOCUMENT_BYTES } from '../../ojai/value.ts';
import { Scratch } from '../scratch.ts';
import { type Archive, damaged } from './archive.ts';

/** Past this weight, strings wait on disk. Each weighs its length, and something for itself. */
const WEIGHT_IN_MEMORY = 16 << 20;
const WEIGHT_OF_ONE = 32;
const WRITE_BYTES = 1 << 18;

/** Gathers the text of a string that may be set in several runs. A phonetic guide is no part of it. */
export class RichText {
  private gathered = '';
  private isInText = false;
  private isInGuide = false;

  /** Text stands in `t` elements, and a cell's value in `v`. */
  constructor(private readonly element: 't' | 'v' = 't') {}

  open(element: string): void {
    if (element === 'rPh') this.isInGuide = true;
    this.isInText = element === this.element && !this.isInGuide;
  }

  text(text: string): void {
    if (this.isInText) this.gathered += text;
    if (this.gathered.length > MAX_DOCUMENT_BYTES) throw damaged('a value is longer than 32 MB');
  }

  close(element: string): void {
    if (element === 'rPh') this.isInGuide = false;
    this.isInText = false;
  }

  take(): string {
    const { gathered } = this;
    this.gathered = '';
    if (!gathered.includes('_x')) return gathered;
    return gathered.replace(/_x([\da-fA-F]{4})_/g, (_, hex) => String.fromCharCode(parseInt(hex, 16))).toWellFormed();
  }
}

/** The table of strings to which cells refer by number. */
export class SharedStrings {
  private readonly inMemory: string[] = [];
  private weight = 0;
  private onDisk: Scratch | undefined;
  private unwritten = '';
  /** Where each string on disk starts, and where the last one ends. */
  private readonly offsets = [0];

  async load(archive: Archive, part: string): Promise<void> {
    const rich = new RichText();
    await archive.parseAll(part, {
      open: (element) => rich.open(element),
      text: (text) => rich.text(text),
      close: (element) => (element === 'si' ? this.add(rich.take()) : rich.close(element)),
    });
    this.flush();
  }

  at(index: number): string {
    const held = this.inMemory[index];
    if (held !== undefined) return held;
    const [start, end] = [0, 1].map((next) => this.offsets[index - this.inMemory.length + next]);
    if (!this.onDisk || start === undefined || end === undefined) throw damaged(`it has no string ${index}`);
    return this.onDisk.readAt(start, end - start).toString();
  }

  close(): void {
    this.onDisk?.close();
  }

  private add(text: string): void {
    this.weight += text.length + WEIGHT_OF_ONE;
    if (this.weight <= WEIGHT_IN_MEMORY) return void this.inMemory.push(text);
    this.onDisk ??= new Scratch();
    this.offsets.push((this.offsets.at(-1) ?? 0) + Buffer.byteLength(text));
    this.unwritten += text;
    if (this.unwritten.length > WRITE_BYTES) this.flush();
  }

  private flush(): void {
    this.onDisk?.append(this.unwritten);
    this.unwritten = '';
  }
}
