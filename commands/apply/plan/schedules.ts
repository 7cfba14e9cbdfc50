import { isDeepStrictEqual } from 'node:util';
import { didYouMean } from '../../../src/base/suggest.ts';
import { quote } from '../../../src/base/text.ts';
import { type Schedule, Schedules } from '../../../src/storage/schedules/schedules.ts';
import { scheduleCreate, scheduleModify } from '../../schedule.ts';
import { type Entry, faultAt, type Setting } from '../entry.ts';
import { creation, type Steps } from '../step.ts';
import type { Situation } from './situation.ts';

export function* scheduleSteps({ cluster }: Situation, entry: Entry): Steps {
  const { id: name, rules } = entry;
  const present = new Schedules(cluster.volumes).list().find((schedule) => schedule.name === name);
  if (!present) yield creation(scheduleCreate, entry, { schedule: JSON.stringify({ name, rules }) });
  else if (!isDeepStrictEqual(present.rules, rules)) {
    const flags = { id: String(present.id), rules: JSON.stringify(rules) };
    yield { action: 'change', command: scheduleModify, flags, origin: entry, scheduleNames: { id: name } };
  }
}

/** By its name, or else by its id. 0 is none. */
export function scheduleNamedBy({ cluster }: Situation, setting: Setting): Schedule | undefined {
  const { text } = setting;
  const all = new Schedules(cluster.volumes).list();
  const found = all.find(({ name }) => name === text) ?? all.find(({ id }) => String(id) === text);
  if (found || text === '0') return found;
  const names = all.map(({ name }) => name);
  throw faultAt(setting, `No such schedule: ${quote(text)}`, didYouMean(text, names, 'declare it under "schedules:"'));
}
