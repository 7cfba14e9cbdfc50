// Reads the query parameters of the gateway's REST API.

import { invalid, within } from '../../../base/errors.ts';
import { didYouMean } from '../../../base/suggest.ts';
import { quote } from '../../../base/text.ts';
import type { ParamType } from '../../../core/command.ts';
import { boolean, choice, integer, text } from '../../../core/param-types.ts';

const anyText = text('text');

const TYPES = {
  mode: choice('insertOrReplace', 'insert', 'replace'),
  fieldAsKey: anyText,
  condition: anyText,
  query: anyText,
  fields: anyText,
  fromId: anyText,
  toId: anyText,
  orderBy: anyText,
  offset: integer(0),
  limit: integer(0),
  getPlan: boolean,
  withTags: boolean,
};

export type ParameterName = keyof typeof TYPES;
export type Parameters = { [Name in ParameterName]?: (typeof TYPES)[Name] extends ParamType<infer T> ? T : never };

const NO_CONTEXT = { workingDirectory: '/', warn() {} };

/** A parameter that the route does not know is refused: a misspelt `condition` must not make a write unconditional. */
export function readParameters(query: URLSearchParams, known: readonly ParameterName[]): Parameters {
  const parameters: Record<string, unknown> = {};
  for (const [typed, value] of query) {
    const name = known.find((each) => each.toLowerCase() === typed.toLowerCase());
    if (!name) {
      const usual = known.length > 0 ? `this route takes ${known.join(', ')}` : 'this route takes none';
      throw invalid(`unknown parameter ${quote(typed)}`, didYouMean(typed, known, usual));
    }
    if (name in parameters) throw invalid(`${name} is given twice`, 'give it once');
    // An empty value often comes from a shell variable that was not set.
    if (value === '') throw invalid(`${name} is empty`, 'give it a value, or leave it out');
    parameters[name] = within(name, () => TYPES[name].parse(value, NO_CONTEXT));
  }
  return parameters;
}
