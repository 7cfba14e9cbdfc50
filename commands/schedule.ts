import { invalid } from '../src/base/errors.ts';
import { quote } from '../src/base/text.ts';
import { defineCommand, type ParamType, param } from '../src/core/command.ts';
import { Listing } from '../src/core/listing.ts';
import { integer, text } from '../src/core/param-types.ts';
import { type LooseValue, parseLooseJson } from '../src/formats/loose-json.ts';
import { type Rule, readRules } from '../src/storage/schedules/rules.ts';
import { type Schedule, Schedules } from '../src/storage/schedules/schedules.ts';

const RULES = '[{"frequency":"daily","time":2,"retain":"7d"}]';
const SCHEDULE = `{"name":"Nightly","rules":${RULES}}`;
const CREATE = `schedule create -schedule '${SCHEDULE}'`;

const idParam = param(integer(1), 'The id of the schedule', { required: true });

const rulesType: ParamType<Rule[]> = {
  placeholder: 'json',
  isJson: true,
  parse: (typed) => readRules(parseLooseJson(typed, '[', 2, RULES)),
};

const scheduleType: ParamType<{ name: string; rules: Rule[] }> = {
  placeholder: 'json',
  isJson: true,
  parse(typed) {
    const { name, rules, ...others } = parseLooseJson(typed, '{', 3, SCHEDULE) as Record<string, LooseValue>;
    const [stray] = Object.keys(others);
    if (stray !== undefined) throw invalid(`unknown key ${quote(stray)}`, 'a schedule has a name and rules');
    if (typeof name !== 'string') throw invalid('a schedule needs a name', `write it like '${SCHEDULE}'`);
    return { name, rules: readRules(rules) };
  },
};

const scheduleListing = new Listing<Schedule & { isInUse: boolean }>([
  { name: 'id', sortKey: 'scheduleid', isNumeric: true, get: ({ id }) => id },
  { name: 'name', short: 'n', sortKey: 'schedulename', get: ({ name }) => name },
  { name: 'inuse', short: 'iu', sortKey: 'scheduleinuse', isNumeric: true, get: ({ isInUse }) => Number(isInUse) },
  { name: 'description', get: ({ description }) => description ?? undefined },
  {
    name: 'rules',
    short: 'r',
    get: ({ rules }) => (rules.length > 0 ? rules.map((rule) => ({ ...rule })) : undefined),
  },
]);

export const scheduleCreate = defineCommand({
  dialect: 'maprcli',
  words: ['schedule', 'create'],
  summary: 'Create a schedule for snapshots, mirrors or tiering',
  details:
    'A rule has a frequency (once, yearly, monthly, weekly, daily, hourly, semihourly, quarterhourly, fiveminutes, ' +
    'minute), a date and an hour where those apply, and retain. maprlite tick runs what is due.',
  params: { schedule: param(scheduleType, 'Its name and its rules', { required: true }) },
  examples: [[CREATE]],
  run: ({ schedule }, { cluster }) =>
    new Schedules(cluster.volumes).create(cluster.caller, schedule.name, schedule.rules),
});

export const scheduleModify = defineCommand({
  dialect: 'maprcli',
  words: ['schedule', 'modify'],
  summary: 'Rename a schedule, or replace its rules',
  params: { id: idParam, name: param(text('name'), 'Its new name'), rules: param(rulesType, 'All of its rules') },
  examples: [[`schedule modify -id 3 -rules '${RULES}'`]],
  run({ id, ...change }, { cluster }) {
    if (Object.keys(change).length === 0) throw invalid('give -name or -rules', `as in -rules '${RULES}'`);
    new Schedules(cluster.volumes).modify(cluster.caller, id, change);
  },
});

export const scheduleRemove = defineCommand({
  dialect: 'maprcli',
  words: ['schedule', 'remove'],
  summary: 'Remove a schedule that no volume uses',
  params: { id: idParam },
  examples: [[CREATE, 'schedule remove -id 5']],
  run: ({ id }, { cluster }) => new Schedules(cluster.volumes).remove(cluster.caller, id),
});

export const scheduleList = defineCommand({
  dialect: 'maprcli',
  words: ['schedule', 'list'],
  summary: 'List schedules; -json shows their rules',
  readOnly: true,
  params: scheduleListing.listParams,
  examples: [['schedule list -json']],
  run(args, { cluster }) {
    const schedules = new Schedules(cluster.volumes);
    const items = schedules
      .list()
      .map((schedule) => ({ ...schedule, isInUse: schedules.usersOf(schedule).length > 0 }));
    return scheduleListing.show(items, args);
  },
});
