import type { FilterArguments } from './arguments.ts';
import type { FilterPlan } from './filter.ts';

/** A filter of the language. */
export interface FilterDefinition {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** Its arguments, as help and errors show them. */
  readonly usage: string;
  /** Checks the arguments. */
  read(args: FilterArguments): FilterPlan;
}
