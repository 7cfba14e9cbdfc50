// The allow-list of SQL functions.
import { AGGREGATES, WINDOW_FUNCTIONS } from './aggregates.ts';
import { BYTE_FUNCTIONS } from './bytes.ts';
import type { Functions } from './define.ts';
import { NESTED_FUNCTIONS } from './nested.ts';
import { MATH, OPERATORS } from './operators.ts';
import { TEXT_FUNCTIONS } from './text.ts';
import { TIME_FUNCTIONS } from './time.ts';

/** A query can call these and the aggregates, and no other function of the engine. */
export const SCALAR_FUNCTIONS: Functions = {
  ...OPERATORS,
  ...MATH,
  ...TEXT_FUNCTIONS,
  ...TIME_FUNCTIONS,
  ...BYTE_FUNCTIONS,
  ...NESTED_FUNCTIONS,
};

/** The names of all functions and operators. */
export const FUNCTION_NAMES = Object.keys({ ...SCALAR_FUNCTIONS, ...AGGREGATES, ...WINDOW_FUNCTIONS, FLATTEN: true });
