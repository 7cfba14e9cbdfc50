import { Errno, invalid, MaprError } from '../../../src/base/errors.ts';
import { param } from '../../../src/core/command.ts';
import { type Output, say } from '../../../src/core/output.ts';
import { type Document, describeId } from '../../../src/ojai/document.ts';
import { writeJson } from '../../../src/ojai/json-writer.ts';
import { valuesEqual } from '../../../src/ojai/order.ts';
import type { Value } from '../../../src/ojai/value.ts';
import { condition, document, id } from '../ojai-types.ts';

export const valueParam = param(document, 'The document', { required: true, aliases: ['v'] });
export const onlyIf = param(condition, 'Only if the stored document meets this condition', { aliases: ['c'] });

export function withId(value: Document, given: Value | undefined): Document {
  const own = value.get('_id');
  if (given === undefined) return value;
  if (own === undefined || valuesEqual(own, given)) return value.set('_id', given);
  throw invalid(`--id is ${describeId(given)}, but the document's _id is ${describeId(own)}`, 'give the id once');
}

export function reportOne(wasMet: boolean, documentId: Value | undefined, outcome: string): Output {
  const shown = writeJson(documentId ?? null);
  if (wasMet)
    return say(`Document with id: ${shown} ${outcome}.`, {
      [outcome]: typeof documentId === 'string' ? documentId : shown,
    });
  throw new MaprError(Errno.cancelled, `the document with id ${shown} was not ${outcome}: the condition is not met`, {
    hint: 'findbyid shows the document as it is now',
  });
}

export function reportMany(count: number, outcome: string): Output {
  return say(`${count} document(s) ${outcome}.`, { [outcome]: count });
}

export function needsIdOrCondition(): MaprError {
  return invalid('give --id, --where or both', 'to mean every document, write --where {}');
}

export const oneOrMany = {
  id: param(id, 'The _id of the document'),
  where: param(condition, 'With --id, a condition that it must meet; alone, every document that meets it', {
    aliases: ['c'],
  }),
};
