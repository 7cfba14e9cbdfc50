// Parses a condition from its JSON form, such as `{"$gt":{"age":30}}`.
import { invalid } from '../base/errors.ts';
import { didYouMean } from '../base/suggest.ts';
import { countCharacters, quote } from '../base/text.ts';
import { allOf, type Comparison, type Condition, hasField, type RangeOperator } from './condition.ts';
import { expectArray, expectString, oneOrMany, readEntries, readSomeEntries } from './expression.ts';
import { EACH, type FieldPath, parseFieldPath } from './field-path.ts';
import { writeJson } from './json-writer.ts';
import { isNumeric, nearestDouble } from './numbers.ts';
import { likePattern, regexPattern } from './patterns.ts';
import { describeType, isMap, TYPE_NAMES, type Value } from './value.ts';

type PathParser = (text: string) => FieldPath;
type OperatorReader = (operand: Value, name: string, parsePath: PathParser) => Condition;

const COMPARISONS = new Map<string, Comparison>([
  ['$eq', '='],
  ['$ne', '<>'],
  ['$lt', '<'],
  ['$le', '<='],
  ['$gt', '>'],
  ['$ge', '>='],
]);

/** Spellings from other databases. */
const FOREIGN_OPERATORS = new Map([
  ['$lte', '$le'],
  ['$gte', '$ge'],
  ['$nin', '$notin'],
  ['$regex', '$matches'],
  ['$elemMatch', '$elementAnd'],
  ['$size', '$sizeof'],
  ['$type', '$typeof'],
]);

function not(part: Condition): Condition {
  return { kind: 'not', part };
}

/** An operator of the form `{"$op":{"path":operand}}`. */
function onFields(example: string, readTest: (operand: Value, form: string) => Condition): OperatorReader {
  return (fields, name, parsePath) => {
    const form = `{"${name}":{"field":${example}}}`;
    return allOf(
      readSomeEntries(fields, form, (path, operand) => ({
        kind: 'at',
        path: parsePath(path),
        part: readTest(operand, form),
      })),
    );
  };
}

function range(operator: RangeOperator, bound: Value): Condition {
  if (bound !== null && !isMap(bound) && !Array.isArray(bound)) return { kind: 'range', operator, bound };
  throw invalid(`${describeType(bound)} has no order to compare by`, 'use $eq or $ne for null, maps and arrays');
}

function between(operand: Value, form: string): Condition {
  const [low, high, ...extra] = expectArray(operand, form);
  if (low === undefined || high === undefined || extra.length > 0) {
    throw invalid('$between takes exactly two values', `write ${form}`);
  }
  return allOf([range('>=', low), range('<=', high)]);
}

function among(operand: Value, form: string): Condition {
  return { kind: 'in', values: expectArray(operand, form) };
}

function like(operand: Value, form: string): Condition {
  const [source, escapeCharacter, ...extra] = oneOrMany(operand).map((part) => expectString(part, form));
  if (source === undefined || extra.length > 0 || countCharacters(escapeCharacter ?? '!') !== 1) {
    throw invalid('expected a pattern, or a pattern and one escape character', 'write "50%" or ["50!%%","!"]');
  }
  return { kind: 'pattern', pattern: likePattern(source, escapeCharacter) };
}

function matches(operand: Value, form: string): Condition {
  return { kind: 'pattern', pattern: regexPattern(expectString(operand, form)) };
}

function stringBut(test: Condition): Condition {
  return allOf([{ kind: 'type', type: 'string' }, not(test)]);
}

function ofType(operand: Value): Condition {
  const named = typeof operand === 'string' ? operand.toLowerCase() : '';
  const type = isNumeric(operand) ? TYPE_NAMES[nearestDouble(operand) - 1] : TYPE_NAMES.find((name) => name === named);
  if (type) return { kind: 'type', type };
  throw invalid(`unknown type ${writeJson(operand).slice(0, 80)}`, didYouMean(named || 'a type code', TYPE_NAMES));
}

function ofSize(operand: Value, form: string): Condition {
  return allOf(
    readSomeEntries(operand, form, (name, size) => {
      const operator = COMPARISONS.get(name);
      if (!operator) throw unknownOperator(name, [...COMPARISONS.keys()]);
      if (!isNumeric(size)) throw invalid(`a size is a number, not ${describeType(size)}`, `write ${form}`);
      return { kind: 'size', operator, size: nearestDouble(size) };
    }),
  );
}

function exists(operand: Value, name: string, parsePath: PathParser): Condition {
  return hasField(parsePath(expectString(operand, `{"${name}":"field"}`)));
}

function readList(operand: Value, name: string, parsePath: PathParser): Condition[] {
  const form = `{"${name}":[condition, condition]}`;
  const parts = expectArray(operand, form);
  if (parts.length === 0) throw invalid(`${name} needs at least one condition`, `write ${form}`);
  return parts.map((part) => readOperators(part, parsePath));
}

/** Inside `$elementAnd`, `$` is the element itself. */
function parseElementPath(text: string): FieldPath {
  const path = parseFieldPath(text);
  return text.startsWith('$') && path[0] === '$' ? path.slice(1) : path;
}

function elementAnd(operand: Value, name: string, parsePath: PathParser): Condition {
  return allOf(
    readSomeEntries(operand, `{"${name}":{"field[]":[condition, condition]}}`, (text, conditions) => {
      const path = parsePath(text);
      if (path.at(-1) !== EACH) throw invalid(`the path of ${name} must end with []`, `write ${quote(`${text}[]`)}`);
      return { kind: 'at', path, part: allOf(readList(conditions, name, parseElementPath)) };
    }),
  );
}

const OPERATORS = new Map<string, OperatorReader>([
  ['$eq', onFields('value', (value) => ({ kind: 'in', values: [value] }))],
  ['$ne', onFields('value', (value) => not({ kind: 'in', values: [value] }))],
  ['$lt', onFields('value', (bound) => range('<', bound))],
  ['$le', onFields('value', (bound) => range('<=', bound))],
  ['$gt', onFields('value', (bound) => range('>', bound))],
  ['$ge', onFields('value', (bound) => range('>=', bound))],
  ['$between', onFields('[low,high]', between)],
  ['$in', onFields('[a,b]', among)],
  ['$notin', onFields('[a,b]', (operand, form) => not(among(operand, form)))],
  ['$exists', exists],
  ['$notexists', (...operand) => not(exists(...operand))],
  ['$like', onFields('"A%"', like)],
  ['$notlike', onFields('"A%"', (operand, form) => stringBut(like(operand, form)))],
  ['$matches', onFields('"regex"', matches)],
  ['$notmatches', onFields('"regex"', (operand, form) => stringBut(matches(operand, form)))],
  ['$typeof', onFields('"string"', ofType)],
  ['$nottypeof', onFields('"string"', (operand) => not(ofType(operand)))],
  ['$sizeof', onFields('{"$ge":1}', ofSize)],
  ['$and', (...operand) => allOf(readList(...operand))],
  ['$or', (...operand) => ({ kind: 'or', parts: readList(...operand) })],
  ['$elementAnd', elementAnd],
]);

export const CONDITION_OPERATORS: readonly string[] = [...OPERATORS.keys()];

function unknownOperator(name: string, known: readonly string[]): Error {
  if (name === '$not')
    return invalid('there is no general $not', 'use $ne, $notin, $notexists, $notlike or $notmatches');
  const hint = name.startsWith('$')
    ? didYouMean(FOREIGN_OPERATORS.get(name) ?? name, known)
    : `the operator comes first, as in {"$eq":{${quote(name)}:value}}`;
  return invalid(`unknown operator ${quote(name)}`, hint);
}

function readOperators(value: Value, parsePath: PathParser): Condition {
  return allOf(
    readEntries(value, '{"$eq":{"field":value}}', (name, operand) => {
      const read = OPERATORS.get(name);
      if (!read) throw unknownOperator(name, CONDITION_OPERATORS);
      return read(operand, name, parsePath);
    }),
  );
}

/** Reads a condition from its JSON form. Several keys in one map must all hold, so `{}` always does. */
export function readCondition(value: Value): Condition {
  return readOperators(value, parseFieldPath);
}
