// Plans schedules.
import { isDeepStrictEqual } from 'node:util';
import { didYouMean } from '../../../base/suggest.ts';
import { quote } from '../../../base/text.ts';
import { type Schedule, Schedules } from '../../../storage/schedules/schedules.ts';
import { type Entry, errorAt, type Setting } from '../manifest.ts';
import { creation, type Steps } from '../step.ts';
import type { PlanContext } from './context.ts';

export function* scheduleSteps({ cluster }: PlanContext, entry: Entry): Steps {
  const { id: name, rules } = entry;
  const present = new Schedules(cluster.volumes).list().find((schedule) => schedule.name === name);
  if (!present) yield creation('schedule create', entry, { schedule: JSON.stringify({ name, rules }) });
  else if (!isDeepStrictEqual(present.rules, rules)) {
    const flags = { id: String(present.id), rules: JSON.stringify(rules) };
    yield { action: 'change', command: 'schedule modify', flags, origin: entry, scheduleNames: { id: name } };
  }
}

/** By its name, or else by its id. 0 is none. */
export function scheduleNamedBy({ cluster }: PlanContext, setting: Setting): Schedule | undefined {
  const { text } = setting;
  const all = new Schedules(cluster.volumes).list();
  const found = all.find(({ name }) => name === text) ?? all.find(({ id }) => String(id) === text);
  if (found || text === '0') return found;
  const names = all.map(({ name }) => name);
  throw errorAt(setting, `No such schedule: ${quote(text)}`, didYouMean(text, names, 'declare it under "schedules:"'));
}
