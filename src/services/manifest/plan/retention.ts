// Refuses a change of retention that could delete data, unless --prune is given.

import { type Entry, errorAt, type Setting } from '../manifest.ts';
import type { CommandName } from '../schema.ts';
import type { State } from '../states.ts';
import { type Flags, flagsOf, lineOf } from '../step.ts';
import type { PlanContext } from './context.ts';

function keepsLess({ key, value }: Setting, state: State): boolean {
  const isLower = Number(value) < Number(state[key]);
  switch (key) {
    case 'ttl':
      return value !== 0 && (state.ttl === 0 || isLower);
    case 'maxversions':
      return isLower;
    case 'minversions':
      return isLower && state.ttl !== 0;
    case 'compact':
      return value === true && !state.compact;
    case 'mincompactionlag':
    case 'deleteretention':
      return isLower && state.compact === true;
    default:
      return false;
  }
}

/** For a family or a stream that holds data: to keep less of it is a removal. */
export function refuseToKeepLess(
  { prunes, schema }: PlanContext,
  entry: Entry,
  state: State,
  command: CommandName,
  names: Flags,
): void {
  const setting = prunes ? undefined : entry.settings.find((each) => keepsLess(each, state));
  if (!setting) return;
  const { key, text } = setting;
  const line = lineOf(schema, { action: 'change', command, flags: { ...names, ...flagsOf([setting]) } });
  const cause = `${key} ${text} in place of ${state[key]} can delete data that ${names.path} holds`;
  throw errorAt(setting, cause, `add --prune, or first run: ${line}`);
}
