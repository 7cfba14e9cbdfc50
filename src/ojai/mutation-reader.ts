// Parses a mutation from its JSON form.
import { Errno, invalid, MaprError } from '../base/errors.ts';
import { didYouMean } from '../base/suggest.ts';
import { quote } from '../base/text.ts';
import { expectString, oneOrMany, readSomeEntries } from './expression.ts';
import { EACH, type FieldPath, formatFieldPath, parseFieldPath } from './field-path.ts';
import { type Change, MUTATION_OPERATORS, type Mutation } from './mutation.ts';
import { isNumeric } from './numbers.ts';
import { compareValues } from './order.ts';
import { checkFieldName } from './tags.ts';
import { describeType, isMap, type Value } from './value.ts';

/** Each step of a path may become a map, and each path is checked and audited by itself. */
const MAX_STEPS = 100_000;

interface StepCount {
  steps: number;
}

function parseTarget(text: string, count: StepCount): FieldPath {
  const path = parseFieldPath(text);
  count.steps += path.length;
  if (count.steps > MAX_STEPS) {
    throw new MaprError(Errno.tooBig, 'the field paths of the mutation have more than the limit of 100,000 steps', {
      hint: 'split it into several mutations, or set a whole map at once',
    });
  }
  if (path[0] === '_id')
    throw invalid('_id cannot be changed', 'insert the document under the new id and delete the old');
  if (path.includes(EACH)) throw invalid('a mutation path cannot hold []', 'name one element, as in a[0]');
  for (const step of path) if (typeof step === 'string') checkFieldName(step);
  return path;
}

function readChange(operator: Exclude<Change['operator'], '$delete'>, path: FieldPath, operand: Value): Change {
  const refuse = (wanted: string): Error =>
    invalid(`${operator} takes ${wanted}, not ${describeType(operand)}`, 'use $set or $put to store any value');
  switch (operator) {
    case '$increment':
    case '$decrement':
      if (!isNumeric(operand)) throw refuse('a number');
      return { operator, path, operand };
    case '$merge':
      if (!isMap(operand)) throw refuse('a map');
      return { operator, path, operand };
    default:
      return { operator, path, operand };
  }
}

/** Array indexes refer to the positions before any removal, so they are deleted from last to first, each once. */
function readDeletes(operands: Value, count: StepCount): Change[] {
  const paths = oneOrMany(operands).map((entry) => parseTarget(expectString(entry, '{"$delete":["a","b"]}'), count));
  const distinct = [...new Map(paths.map((path) => [formatFieldPath(path), path])).values()];
  return distinct
    .sort((a, b) => compareValues(b as Value[], a as Value[]))
    .map((path) => ({ operator: '$delete', path }));
}

function readOperator(name: string, operands: Value, count: StepCount): Change[] {
  const operator = MUTATION_OPERATORS.find((known) => known === name);
  if (!operator) {
    const hint = name.startsWith('$')
      ? didYouMean(name === '$unset' ? '$delete' : name === '$push' ? '$append' : name, MUTATION_OPERATORS)
      : `the operator comes first, as in {"$set":{${quote(name)}:value}}`;
    throw invalid(`unknown mutation operator ${quote(name)}`, hint);
  }
  if (operator === '$delete') return readDeletes(operands, count);
  return oneOrMany(operands).flatMap((entry): Change[] => {
    const countsByOne = typeof entry === 'string' && (operator === '$increment' || operator === '$decrement');
    if (countsByOne) return [{ operator, path: parseTarget(entry, count), operand: 1 }];
    return readSomeEntries(entry, `{"${name}":{"field":value}}`, (path, operand) =>
      readChange(operator, parseTarget(path, count), operand),
    );
  });
}

/** Reads a mutation from its JSON form. */
export function readMutation(value: Value): Mutation {
  const count = { steps: 0 };
  const changes = readSomeEntries(value, '{"$set":{"field":value}}', (name, operands) =>
    readOperator(name, operands, count),
  ).flat();
  if (changes.length === 0) throw invalid('the mutation names no field', 'write {"$set":{"field":value}}');
  return changes;
}
