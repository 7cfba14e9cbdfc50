import fc from 'fast-check';

/** The same cases on every run; SEED and RUNS_FACTOR try others, and more. */
export function seeded(numRuns) {
  return { seed: Number(process.env.SEED ?? 20240725), numRuns: numRuns * Number(process.env.RUNS_FACTOR ?? 1) };
}

// Values are JSON text, drawn from small pools of awkward cases so that conditions often hit.

export const NAMES = [
  'a',
  'a',
  'a',
  'b',
  'b',
  'c',
  '',
  '10',
  '2',
  'x.y',
  'q"\\',
  '__proto__',
  '$ref',
  '\uffff',
  '😀',
  'A',
];

const STRINGS = [
  '',
  'a',
  'ab',
  'abc',
  'b',
  'A',
  '17',
  'true',
  '{"a":1}',
  '[1]',
  'a\0b',
  'a\nb',
  '%',
  'é',
  '\uffff',
  '😀',
  '2021-03-09',
];
const NUMBERS = [
  '0',
  '1',
  '-1',
  '2',
  '17',
  '0.1',
  '1.5',
  '-2.5',
  '1e-7',
  '1e21',
  '9007199254740992',
  '9223372036854775808',
  '4611686018427387904',
];

function tagged(tag, ...contents) {
  return contents.map((content) => `{"${tag}":${content}}`);
}

const TAGGED_NUMBERS = [
  ...tagged('$numberByte', '1', '-128'),
  ...tagged('$numberShort', '17'),
  ...tagged('$numberInt', '0', '1', '2'),
  ...tagged(
    '$numberLong',
    '1',
    '9007199254740992',
    '9007199254740993',
    '9223372036854775807',
    '9223372036854775806',
    '-9223372036854775808',
    '4611686018427387904',
  ),
  ...tagged('$numberFloat', '0.1', '1.5', '17'),
  ...tagged(
    '$decimal',
    '"1.00"',
    '"0.1"',
    '"-2.50"',
    '"0.10000000000000000001"',
    '"9007199254740992.5"',
    '"1e400"',
    '"2e400"',
    '"-1e-400"',
    '"-0"',
  ),
];

const TAGGED_OTHERS = [
  ...tagged('$dateDay', '"2021-03-09"', '"1969-12-31"'),
  ...tagged('$time', '"06:15:30"', '"06:15:30.250"'),
  ...tagged('$date', '"2021-03-09T00:00:00Z"', '"1901-01-01T00:00:00.001+02:00"'),
  ...tagged('$interval', '1', '-90000', '9223372036854775807'),
  ...tagged('$binary', '""', '"YQ=="', '"AA=="', '"/w=="', '"YQBi"'),
];

/** Every value of the pools that has an order. */
export const ORDERED = [
  ...STRINGS.map((text) => JSON.stringify(text)),
  ...NUMBERS,
  ...TAGGED_NUMBERS,
  ...TAGGED_OTHERS,
  'true',
  'false',
];

const stringJson = fc.constantFrom(...STRINGS.map((text) => JSON.stringify(text)));

export const orderedJson = fc.oneof(
  stringJson,
  fc.constantFrom(...NUMBERS),
  fc.constantFrom(...TAGGED_NUMBERS),
  fc.constantFrom(...TAGGED_OTHERS, 'true', 'false'),
);

export function mapJson(values, minLength = 0) {
  return fc
    .uniqueArray(fc.tuple(fc.constantFrom(...NAMES), values), { minLength, maxLength: 4, selector: ([name]) => name })
    .map((entries) => `{${entries.map(([name, json]) => `${JSON.stringify(name)}:${json}`).join()}}`);
}

export function valueJson(depth = 3) {
  const scalar = fc.oneof({ arbitrary: orderedJson, weight: 9 }, fc.constant('null'));
  if (depth === 0) return scalar;
  const inner = valueJson(depth - 1);
  return fc.oneof(
    scalar,
    scalar,
    fc.array(inner, { maxLength: 3 }).map((parts) => `[${parts.join()}]`),
    mapJson(inner),
  );
}

const name = fc
  .oneof(fc.constantFrom('a', 'b'), fc.constantFrom('a', 'b'), fc.constantFrom(...NAMES, '$numberInt'))
  .map((text) => JSON.stringify(text));

export function pathText(brackets = ['', '', '', '[]', '[]', '[0]', '[1]', '[][]', '[0][]', '[1][]', '[0][1]']) {
  const step = fc.tuple(name, fc.constantFrom(...brackets)).map((parts) => parts.join(''));
  return fc.oneof(
    step,
    step,
    fc.array(step, { minLength: 2, maxLength: 3 }).map((steps) => steps.join('.')),
  );
}

function testJson(path) {
  const on = (operators, operand) =>
    fc
      .tuple(fc.constantFrom(...operators), path, operand)
      .map(([operator, field, json]) => `{"${operator}":{${JSON.stringify(field)}:${json}}}`);
  const json = (...values) => fc.constantFrom(...values.map((value) => JSON.stringify(value)));
  const list = (items, size) => fc.array(items, size).map((parts) => `[${parts.join()}]`);
  return fc.oneof(
    on(['$eq', '$ne'], valueJson(1)),
    on(['$lt', '$le', '$gt', '$ge'], orderedJson),
    on(['$between'], list(orderedJson, { minLength: 2, maxLength: 2 })),
    on(['$in', '$notin'], list(valueJson(1), { maxLength: 8 })),
    on(['$like', '$notlike'], json('%', '', 'a%', '%b', 'a_b', '_', 'a\0%', '%\n%', '😀%', ['!%%', '!'])),
    on(['$matches', '$notmatches'], json('a.*', '.', '(?s).*b', '\\d+')),
    on(['$typeof', '$nottypeof'], fc.integer({ min: 1, max: 17 }).map(String)),
    on(['$sizeof'], json({ $eq: 0 }, { $ne: 1 }, { $ge: 2 }, { $lt: 2 }, { $gt: 0, $le: 3 })),
    fc
      .tuple(fc.constantFrom('$exists', '$notexists'), path)
      .map(([operator, field]) => JSON.stringify({ [operator]: field })),
  );
}

export function conditionJson(depth = 2, path = fc.oneof({ arbitrary: pathText(), weight: 9 }, fc.constant('_id'))) {
  const leaf = testJson(path);
  if (depth === 0) return leaf;
  const some = (inner) => fc.array(inner, { minLength: 1, maxLength: 3 }).map((parts) => `[${parts.join()}]`);
  const inElement = conditionJson(depth - 1, fc.oneof(pathText(), fc.constantFrom('$', '$[]', '$[0]', '$.a')));
  return fc.oneof(
    { arbitrary: leaf, weight: 4 },
    fc
      .tuple(fc.constantFrom('$and', '$or'), some(conditionJson(depth - 1, path)))
      .map(([operator, parts]) => `{"${operator}":${parts}}`),
    fc
      .tuple(pathText(['[]']), some(inElement))
      .map(([field, parts]) => `{"$elementAnd":{${JSON.stringify(field)}:${parts}}}`),
  );
}
