import { invalid } from '../../base/errors.ts';
import { didYouMean, nearest } from '../../base/suggest.ts';
import { type Condition, type FieldTest, fieldTests } from '../../ojai/condition.ts';
import { formatFieldPath, isIdPath, startsWithPath } from '../../ojai/field-path.ts';
import type { Mutation } from '../../ojai/mutation.ts';

// Guards bulk updates and deletes against typos. A negated test of a misspelt field holds for every document, so it
// would change them all.

function namesOneId(condition: Condition): boolean {
  if (condition.kind === 'and') return condition.parts.some(namesOneId);
  if (condition.kind !== 'at' || !isIdPath(condition.path)) return false;
  return condition.part.kind === 'in' && condition.part.values.length === 1;
}

/** Returns the tests whose field must exist in some document. An update that fills in a missing field is exempt. */
export function testsToVerify(condition: Condition, mutation: Mutation = []): FieldTest[] {
  if (namesOneId(condition)) return [];
  const isFilledIn = ({ path, test }: FieldTest): boolean =>
    test.kind === 'exists' && mutation.some((change) => startsWithPath(change.path, path));
  return fieldTests(condition).filter((each) => each.isMetByAbsence && !isFilledIn(each));
}

/**
 * Refuses a test of a field that no document has; `known` are those that some have. An update may still ask with
 * `$notexists` for a field that is not in use yet, unless that looks like a typo for another.
 */
export function refuseUnknownField(
  { path, test }: FieldTest,
  known: readonly string[],
  mutation: Mutation | undefined,
): void {
  const name = formatFieldPath(path);
  const withoutBrackets = (text: string): string => text.replaceAll('[]', '');
  const twin = known.find((each) => withoutBrackets(each) === withoutBrackets(name));
  const suggestion = twin ? `did you mean ${twin}?` : didYouMean(name, known, '');
  if (mutation && test.kind === 'exists' && !suggestion) return;
  throw invalid(
    `no document has the field ${name}, so its negated test rules none out; nothing was changed`,
    suggestion ||
      `the nearest field is ${nearest(name, known) ?? '_id'}; if none is meant to be spared, leave the test out`,
  );
}
