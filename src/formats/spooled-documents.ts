// Buffers documents on disk while their columns are inferred, for CSV and other formats with a header.
import { Errno, MaprError } from '../base/errors.ts';
import { joinLines } from '../base/text.ts';
import { type Document, parseDocument } from '../ojai/document.ts';
import { Spool } from './scratch.ts';
import { MAX_FIELDS, Shape } from './shape.ts';

/** Documents that wait on disk, because a format names its columns before its first row. Close it when done. */
export class SpooledDocuments {
  readonly shape = new Shape();
  private readonly spool = new Spool();

  /** Each document is one line of JSON with tags. `onMeasured` sees each one when it is part of the shape. */
  constructor(
    documents: Iterable<string>,
    private readonly onMeasured?: (document: Document, shape: Shape) => void,
  ) {
    try {
      for (const lines of joinLines(this.measured(documents), 1 << 18)) this.spool.add(lines);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  *documents(): Generator<Document> {
    for (const lines of this.spool) for (const json of lines.slice(0, -1).split('\n')) yield parseDocument(json);
  }

  close(): void {
    this.spool.close();
  }

  private *measured(documents: Iterable<string>): Generator<string> {
    for (const json of documents) {
      const document = parseDocument(json);
      this.shape.add(document);
      if (this.shape.isPartial) {
        throw new MaprError(Errno.tooBig, `the documents have more than ${MAX_FIELDS} different fields`, {
          hint: 'choose some with --fields, or write JSON or YAML',
        });
      }
      this.onMeasured?.(document, this.shape);
      yield json;
    }
  }
}
