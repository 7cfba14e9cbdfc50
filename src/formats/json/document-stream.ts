// A streaming parser for files of JSON documents, such as JSON Lines or one large array. It keeps only the unfinished
// document between chunks, and can continue after a bad one.
import { Errno, invalidAt, MaprError } from '../../base/errors.ts';
import { type Position, positionOf } from '../../base/text.ts';
import { asDocument, type Document, documentTooLarge } from '../../ojai/document.ts';
import type { FieldPath } from '../../ojai/field-path.ts';
import { JsonReader } from '../../ojai/json-reader.ts';
import { MAX_DOCUMENT_BYTES, type Value } from '../../ojai/value.ts';
import { JsonExtent } from './extent.ts';
import { Wrapper } from './wrapper.ts';

/** Indentation and escapes make a document's text longer than the document. All of that text is held in memory. */
const MAX_DOCUMENT_TEXT = 2 * MAX_DOCUMENT_BYTES;
const LONG_DOCUMENT = 1 << 20;
const LONGEST_INDENT = 16;
const BYTE_ORDER_MARK = '\ufeff';

type Expecting = 'document' | 'first element' | 'element' | 'comma';

/** What is expected after each bracket or comma that may come next. */
const AFTER: Readonly<Record<Expecting, Readonly<Record<string, Expecting>>>> = {
  document: { '[': 'first element' },
  'first element': { ']': 'document' },
  element: {},
  comma: { ',': 'element', ']': 'document' },
};

export interface DocumentSink<T> {
  /** Converts a parsed document. If it throws, the error is reported at the start of the document. */
  convert(document: Document, roundedNumbers: number, isInArray: boolean): T;
  /** What a whole number becomes when a DOUBLE would change it. */
  inexact(digits: string): Value;
  /** Leaves keys such as `$date` as they are, for `convert` to read. */
  readonly ignoresTags?: boolean;
  /** The list that holds the documents, in each object of the text. */
  readonly records?: FieldPath | undefined;
  /** Takes a bad document, after which reading goes on. Without it, the first one ends the reading. */
  readonly refuse?: ((text: string, locate: () => MaprError) => void) | undefined;
}

function textTooLong(): MaprError {
  return new MaprError(Errno.tooBig, 'the document is larger than the limit of 32 MB, or 64 MB with its indentation', {
    hint: 'write it as compact JSON, or split it into several documents',
  });
}

/** Reads documents back to back, in top-level arrays, or both, from text that arrives in chunks. */
export class DocumentStream<T> {
  private pending = '';
  private start: Position = { line: 1, column: 1 };
  private expecting: Expecting = 'document';
  /** An unfinished document is tried again only once its text has doubled, which keeps the work linear. */
  private retryAtLength = 0;
  /** A long document is only measured until it ends, so that one over the size limit is never built. */
  private extent: JsonExtent | undefined;
  private readonly wrapper: Wrapper | undefined;

  constructor(
    private readonly name: string,
    private readonly sink: DocumentSink<T>,
  ) {
    this.wrapper = sink.records && new Wrapper(sink.records);
  }

  push(text: string): T[] {
    this.pending += text;
    if (this.pending.length > MAX_DOCUMENT_TEXT) throw this.locate(textTooLong(), 0);
    if (!this.extent) return this.pending.length < this.retryAtLength ? [] : this.drain(false);
    return this.hasEnded(this.extent, text) ? this.drain(false) : [];
  }

  /** Whether a run of whole documents could come next, each with a comma after it or none with one. */
  expects(isInArray: boolean): boolean {
    return this.pending === '' && this.expecting !== 'comma' && isInArray === (this.expecting !== 'document');
  }

  /** Advances the position past a run of documents that another reader has handled. */
  skip(lineEnds: number, charactersOnLastLine: number): void {
    const { line, column } = this.start;
    this.start = { line: line + lineEnds, column: (lineEnds > 0 ? 1 : column) + charactersOnLastLine };
    if (this.expecting !== 'document') this.expecting = 'element';
  }

  end(): T[] {
    return this.drain(true);
  }

  /** Places a fault just after all the text so far, unless there is an earlier one. */
  failAfter(text: string, fault: MaprError): MaprError {
    this.pending += text;
    this.drain(false);
    return this.locate(fault, this.pending.length);
  }

  private drain(isLast: boolean): T[] {
    const converted: T[] = [];
    let inexact = 0;
    const onInexact = (digits: string): Value => {
      inexact++;
      return this.sink.inexact(digits);
    };
    const reader = new JsonReader(this.pending, { onInexact, ignoresTags: this.sink.ignoresTags });
    let consumed = 0;
    for (let isDone = false; !isDone; ) {
      let isWellFormed = false;
      try {
        while (reader.peek() !== -1) {
          consumed = reader.at;
          if (this.passPunctuation(reader)) continue;
          inexact = 0;
          const document = this.readDocument(reader);
          isWellFormed = true;
          converted.push(this.sink.convert(document, inexact, this.expecting !== 'document'));
          isWellFormed = false;
          consumed = this.passDocument(reader.at);
        }
        consumed = reader.at;
        if (isLast && this.expecting !== 'document') throw reader.unexpected('the "]" that closes the array');
        if (isLast && this.wrapper?.isOpen) throw reader.unexpected('the "}" that closes the object');
        isDone = true;
      } catch (error) {
        if (!(error instanceof MaprError)) throw error;
        const next = this.recover(error, consumed, isWellFormed ? reader.at : undefined, isLast);
        if (next === undefined) isDone = true;
        else reader.at = consumed = this.passDocument(next);
      }
    }
    // A CR stays until it is known whether an LF follows it.
    if (this.pending[consumed - 1] === '\r') consumed--;
    this.start = positionOf(this.pending, consumed, this.start);
    this.pending = this.pending.slice(consumed);
    this.retryAtLength = this.pending.length * 2;
    this.extent = this.pending.length > LONG_DOCUMENT && !this.isInWrapper ? new JsonExtent() : undefined;
    if (this.extent) this.hasEnded(this.extent, this.pending);
    return converted;
  }

  private get isInWrapper(): boolean {
    return this.wrapper !== undefined && this.expecting === 'document';
  }

  private passDocument(end: number): number {
    if (this.expecting !== 'document') this.expecting = 'comma';
    return end;
  }

  /** Returns where to go on after a bad document, or undefined if more text is needed; otherwise it throws. */
  private recover(error: MaprError, start: number, knownEnd: number | undefined, isLast: boolean): number | undefined {
    const { pending, sink } = this;
    const offset = error.details.excerpt?.text === pending ? error.details.excerpt.offset : start;
    // Half of a number can look wrong by itself.
    if (!isLast && (offset === pending.length || /^[\d.eE+-]+$/.test(pending.slice(offset)))) return undefined;
    const locate = (): MaprError => this.locate(error, offset, start);
    const isInArray = this.expecting !== 'document';
    if (!sink.refuse || this.isInWrapper || this.expecting === 'comma' || (isInArray && pending[start] !== '{'))
      throw locate();
    const end = knownEnd ?? (isInArray ? this.endOfElement(start) : this.endOfLines(start, isLast));
    if (end === undefined && isLast) throw locate();
    if (end !== undefined) sink.refuse(pending.slice(start, end).trimEnd(), locate);
    return end;
  }

  private endOfElement(start: number): number | undefined {
    const extent = new JsonExtent();
    extent.add(this.pending.slice(start));
    return extent.hasEnded ? start + extent.length : undefined;
  }

  /**
   * Finds the end of a broken document: its own line, and the following lines that are indented further or only close
   * it.
   */
  private endOfLines(start: number, isLast: boolean): number | undefined {
    const before = this.pending.slice(Math.max(0, start - LONGEST_INDENT), start);
    const indent = /[ \t]*$/.exec(before)?.[0].length ?? 0;
    const cutOff = indent === start ? Math.min(LONGEST_INDENT, this.start.column - 1) : 0;
    const nextDocument = new RegExp(`[\\r\\n](?=[ \\t]{0,${indent + cutOff}}[^\\s}\\]])`, 'g');
    nextDocument.lastIndex = start;
    return nextDocument.exec(this.pending)?.index ?? (isLast ? this.pending.length : undefined);
  }

  private hasEnded(extent: JsonExtent, text: string): boolean {
    extent.add(text);
    if (extent.characters > MAX_DOCUMENT_BYTES) throw this.locate(documentTooLarge(), 0);
    return extent.hasEnded;
  }

  /** Consumes a bracket or comma between documents, or a part of their wrapper. It returns false at a document. */
  private passPunctuation(reader: JsonReader): boolean {
    const char = reader.text[reader.at];
    if (char === BYTE_ORDER_MARK && this.expecting !== 'comma') reader.at++;
    else if (this.isInWrapper) {
      if (this.wrapper?.step(reader)) this.expecting = 'first element';
    } else {
      const next = AFTER[this.expecting][char ?? ''];
      if (!next && this.expecting === 'comma') throw reader.unexpected('"," or "]"');
      if (!next) return false;
      this.expecting = next;
      reader.at++;
    }
    return true;
  }

  private readDocument(reader: JsonReader): Document {
    const { text, at } = reader;
    if (text[at] === '{') return asDocument(reader.readValue());
    const { message, details } = reader.unexpected('a document, which starts with "{"');
    const formats =
      'JSON input is JSON Lines, an array, or documents back to back; for others, import takes --format, as in --format csv';
    throw invalidAt(text, at, message, /[\]/#]/.test(text.charAt(at)) ? details.hint : formats);
  }

  private locate(error: MaprError, offset: number, documentOffset = offset): MaprError {
    const { line, column } = positionOf(this.pending, offset, this.start);
    const firstLine = positionOf(this.pending, documentOffset, this.start).line;
    const isInDocument = firstLine < line && this.expecting !== 'comma' && !this.isInWrapper;
    const hint = isInDocument ? `${error.details.hint}; the document starts on line ${firstLine}` : error.details.hint;
    return error.within(`${this.name}:${line}:${column}`).with({ hint, excerpt: { text: this.pending, offset } });
  }
}
