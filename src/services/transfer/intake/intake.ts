// The last step of an import for each record: choosing its `_id`, adding partition fields and encoding it.
import { invalid } from '../../../base/errors.ts';
import { type Document, encodeDocument, keyBytes } from '../../../ojai/document.ts';
import { formatFieldPath, isIdPath, valueAt } from '../../../ojai/field-path.ts';
import { writeBare } from '../../../ojai/json-writer.ts';
import { countValues, MAX_VALUES, tooManyValues } from '../../../ojai/limits.ts';
import { isNumeric } from '../../../ojai/numbers.ts';
import { valuesEqual } from '../../../ojai/order.ts';
import { describeType, type Value } from '../../../ojai/value.ts';
import { idSeries } from '../import-values.ts';
import type { ImportOptions, ImportSource } from './options.ts';

type IdRule = Pick<ImportOptions, 'idField' | 'idHint' | 'keepsLongNumbers'>;

export function idOf(document: Document, { idField, idHint, keepsLongNumbers }: IdRule, newId?: () => string): Value {
  const name = (): string => formatFieldPath(idField ?? ['_id']);
  const found = idField ? valueAt(document, idField) : document.get('_id');
  if (newId && (found === undefined || found === null)) return document.get('_id') ?? newId();
  if (found === undefined) throw invalid(`the document has no ${name()}`, idHint);
  if (typeof found === 'string' || keyBytes(found)) return found;
  if (idField && Number.isInteger(found) && !Number.isSafeInteger(found) && !keepsLongNumbers) {
    // Rounding could make different ids equal.
    throw invalid(
      `${name()} is too long a number to be read exactly`,
      'put it in double quotes, or use "maprlite import"',
    );
  }
  if (idField && isNumeric(found)) return writeBare(found);
  throw invalid(`${name()} holds ${describeType(found)}, which cannot be an id`, idHint);
}

export type EncodingRules = IdRule & Pick<ImportOptions, 'generatesIds' | 'shape'>;

/** Gives a document the fields that its folders name, unless it has them. */
export function addPartition(document: Document, partition: ImportSource['partition']): void {
  for (const [name, value] of partition ?? []) if (!document.has(name)) document.set(name, value);
}

/** Gives documents their ids and their stored form, and counts what an import has to report. */
export class Intake<Options extends EncodingRules = ImportOptions> {
  documents = 0;
  /** Counts the whole numbers that a DOUBLE cannot hold. */
  longNumbers = 0;
  /** Counts the documents whose own `_id` was replaced by the id field. */
  overriddenIds = 0;
  /** Gives the next generated id, if the import generates any. */
  newId: (() => string) | undefined;

  constructor(
    readonly options: Options,
    readonly keepsKeyOrder: boolean,
    idTime?: number,
  ) {
    if (options.generatesIds) this.newId = idSeries(idTime);
  }

  encode(document: Document, longNumbers: number): string {
    const { options } = this;
    const [ownId, id] = [document.get('_id'), idOf(document, options, this.newId)];
    if (countValues(document.set('_id', id)) > MAX_VALUES) throw tooManyValues();
    const { json } = encodeDocument(document, this.keepsKeyOrder);
    const isItsOwnText = isNumeric(ownId) && isIdPath(options.idField ?? []);
    if (ownId !== undefined && ownId !== null && !valuesEqual(ownId, id) && !isItsOwnText) this.overriddenIds++;
    this.documents++;
    this.longNumbers += longNumbers;
    options.shape?.add(document);
    return json;
  }

  /** Encodes a record from a format other than OJAI, where numeric ids are common. */
  encodeForeign(document: Document, longNumbers: number): string {
    const id = document.get('_id');
    return this.encode(isNumeric(id) ? document.set('_id', writeBare(id)) : document, longNumbers);
  }
}
