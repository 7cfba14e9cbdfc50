import { MaprError } from '../base/errors.ts';
import { plural, quote } from '../base/text.ts';
import { asDocument, type Document, describeId } from '../ojai/document.ts';
import { JsonReader, parseJson } from '../ojai/json-reader.ts';
import { writeJson } from '../ojai/json-writer.ts';
import type { Value, ValueMap } from '../ojai/value.ts';

const MAX_NAMED = 10;

/** Reads the documents of a gateway's answers, and remembers those that hold a value with no form here. */
export class UnreadableDocuments {
  /** By id, since pages may overlap. */
  private readonly faults = new Map<string, string>();

  get summary(): string | undefined {
    const { size } = this.faults;
    if (size === 0) return undefined;
    const named = [...this.faults.values()].slice(0, MAX_NAMED).join('; ');
    return `${plural(size, 'document')} cannot be read: ${named}${size > MAX_NAMED ? '; and others' : ''}`;
  }

  /** Gives only the id of an unreadable document. It throws if the text is broken in any other way. */
  readNext(reader: JsonReader): { document: Document | undefined; id: Value | undefined } {
    const start = reader.at;
    try {
      const document = asDocument(reader.readValue());
      return { document, id: document.get('_id') };
    } catch (error) {
      if (!(error instanceof MaprError)) throw error;
      return { document: undefined, id: this.skip(reader, start, error) };
    }
  }

  private skip(reader: JsonReader, start: number, fault: MaprError): Value {
    const { text, at: faultAt } = reader;
    let top: ValueMap | undefined;
    let field = '';
    const onKey = (map: ValueMap, key: string, offset: number): void => {
      top ??= map;
      if (map === top && offset < faultAt) field = key;
    };
    const lenient = new JsonReader(text, { allowsNonFinite: true, isStored: true, ignoresTags: true, onKey });
    lenient.at = start;
    const untagged = asDocument(lenient.readValue()).get('_id');
    if (untagged === undefined) throw fault;
    reader.at = lenient.at;
    const json = writeJson(untagged);
    const id = parseJson(json);
    const notFinite = /^(NaN|-?Infinity)/.exec(text.slice(faultAt, faultAt + 9))?.[0];
    const cause = notFinite ? `${notFinite} is not a finite number` : fault.message;
    this.faults.set(json, `${describeId(id)}, field ${quote(field)}: ${cause}`);
    return id;
  }
}
