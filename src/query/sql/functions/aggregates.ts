import { isWhole, type SqlType } from '../engine/types.ts';
import type { Expression } from '../translate/expression.ts';
import { asInEngine, type Functions, taking } from './define.ts';
import { oneType } from './operators.ts';

/** Each writes `name(arguments)`, so that DISTINCT, FILTER and OVER can be added. */
export const AGGREGATES: Functions = {
  ...asInEngine('number', 'SUM AVG STDDEV STDDEV_POP STDDEV_SAMP VARIANCE VAR_POP VAR_SAMP BIT_AND BIT_OR BIT_XOR'),
  ...asInEngine('number number', 'CORR COVAR_POP COVAR_SAMP'),
  ...asInEngine('any', 'MIN MAX ANY_VALUE BOOL_AND BOOL_OR'),
  COUNT: taking('any?', (value) => `count(${value ?? '*'})`),
  EVERY: taking('any', 'bool_and'),
};

const neighbour = (name: string) =>
  taking('any int? any?', (value, distance, fallback) => {
    const [own, other] = fallback ? oneType([value, fallback]) : [value];
    return `${name}(${own}, ${distance ?? 1}, ${other ?? 'NULL'})`;
  });

export const WINDOW_FUNCTIONS: Functions = {
  ...asInEngine('', 'ROW_NUMBER RANK DENSE_RANK PERCENT_RANK CUME_DIST'),
  ...asInEngine('int', 'NTILE'),
  ...asInEngine('any', 'FIRST_VALUE LAST_VALUE'),
  ...asInEngine('any int', 'NTH_VALUE'),
  LAG: neighbour('lag'),
  LEAD: neighbour('lead'),
};

const AVERAGE_SCALE = 6;

/** The type that Drill gives an aggregate, where the engine's is another. */
export function aggregateType(name: string, [value]: readonly Expression[]): SqlType['sql'] | undefined {
  if (name === 'SUM' && value && (isWhole(value.type) || value.is('NULL'))) return 'BIGINT';
  if (name !== 'AVG' || !value?.is('DECIMAL')) return undefined;
  return `DECIMAL(38,${Math.max(AVERAGE_SCALE, value.type.scale ?? 0)})`;
}
