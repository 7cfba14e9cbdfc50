import { formatSecond } from '../../src/base/dates.ts';
import { inBatches, mapEach } from '../../src/base/iterate.ts';
import { Latest } from '../../src/base/latest.ts';
import { type Args, defineCommand, param } from '../../src/core/command.ts';
import type { Context } from '../../src/core/context.ts';
import type { Row } from '../../src/core/output.ts';
import { choice, commaList, flag, hostPath, integer, path, text } from '../../src/core/param-types.ts';
import { regexPattern } from '../../src/ojai/patterns.ts';
import { EventReader, type LogEvent } from '../../src/services/logs/events.ts';
import { moment } from '../shared/times.ts';
import { FILES_HELP, inputsFrom, readingFrom, readingParams } from './shared/sources.ts';

const LEVELS = ['TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL'] as const;
const OTHER_LEVELS: Readonly<Record<string, (typeof LEVELS)[number]>> = {
  INFORMATION: 'INFO',
  NOTICE: 'INFO',
  ERR: 'ERROR',
  SEVERE: 'ERROR',
  CRIT: 'FATAL',
  CRITICAL: 'FATAL',
  ALERT: 'FATAL',
  EMERG: 'FATAL',
  EMERGENCY: 'FATAL',
};

const params = {
  text: param(text('text'), 'What the message or the class must hold, in any case', { operand: 'or-flag' }),
  file: param(hostPath, FILES_HELP, { operand: 'or-flag', many: true }),
  table: param(path, 'Search the events that were collected into this table', {
    conflicts: ['file', 'grok', 'patterns', 'encoding'],
  }),
  regex: param(flag, 'The text is a regular expression'),
  level: param(choice(...LEVELS), 'Only this level and those above it'),
  service: param(commaList(text('name')), 'Only these services'),
  since: param(moment, 'Only what was logged from this time on: 2h, 7d, 2024-07-25'),
  until: param(moment, 'Only what was logged before this time'),
  limit: param(integer(1, 100_000), 'The most events to show, of the latest', { default: '1000' }),
  ...readingParams,
};

function testOf(args: Args<typeof params>, now: number): (event: LogEvent) => boolean {
  const { text: wanted = '', level, service } = args;
  const [since, until] = [args.since?.(now), args.until?.(now)];
  // Compiled alone first, so that a fault is shown as it was typed.
  const pattern = args.regex && regexPattern(wanted) && regexPattern(`(?is:.*?(?:${wanted}).*)`);
  const holds = (text: string): boolean =>
    pattern ? pattern.fits(text) : text.toLowerCase().includes(wanted.toLowerCase());
  const rank = (name: string): number => LEVELS.findIndex((known) => known === (OTHER_LEVELS[name] ?? name));
  return ({ level: own, service_name: source, event_time: time, message, class: logger }) =>
    (!level || rank(own) >= rank(level)) &&
    (!service || service.includes(source)) &&
    (since === undefined || (time !== null && time >= since)) &&
    (until === undefined || (time !== null && time < until)) &&
    (holds(message) || holds(logger));
}

/** A table may hold other documents too, in which any field can be missing. */
function eventOf(json: string): LogEvent {
  const stored = JSON.parse(json);
  const texts = ['level', 'class', 'message', 'service_name'].map((name) => [name, String(stored[name] ?? '')]);
  return {
    ...stored,
    ...Object.fromEntries(texts),
    event_time: typeof stored.event_time === 'number' ? stored.event_time : null,
  };
}

async function* eventBatches(args: Args<typeof params>, context: Context): AsyncGenerator<LogEvent[]> {
  const { cluster } = context;
  if (args.table !== undefined)
    return yield* inBatches(mapEach(cluster.documents(args.table).findUnmasked({}), eventOf), 1000);
  const reader = new EventReader(cluster, readingFrom(args));
  for (const input of inputsFrom(args.file, args.encoding, context)) {
    for await (const batch of reader.batches(input)) yield batch.map(({ event }) => event);
  }
}

function linesOf({ event_time: time, level, service_name: service, class: logger, message }: LogEvent): string[] {
  const [first, ...rest] = message.split('\n');
  const heading = [time === null ? '' : formatSecond(time), level, service, logger && `${logger}:`, first];
  return [heading.filter(Boolean).join(' '), ...rest.map((line) => `    ${line.trimStart()}`)];
}

function rowOf(event: LogEvent): Row {
  return { ...event, event_time: event.event_time ?? '' };
}

export const logsSearch = defineCommand({
  dialect: 'maprlite',
  words: ['logs', 'search'],
  summary: 'Find events in logs, and show them whole and in the order of time',
  details: "It moves no offset. Give '' as the text to name files without one.",
  inLibrary: true,
  params,
  examples: [['audit cluster -enabled true', 'volume create -name shop', 'logs search shop --service cldb --since 1h']],
  async run(args, context) {
    const { caller } = context.cluster;
    const { limit } = args;
    const isWanted = testOf(args, caller.now());
    const latest = new Latest<LogEvent>(limit, ({ event_time: time }) => time ?? 0);
    for await (const batch of eventBatches(args, context)) latest.add(batch.filter(isWanted));
    const { total } = latest;
    if (total > limit)
      caller.warn(`these are the latest ${limit} of ${total} events; narrow the search, or raise --limit`);
    const found = latest.inOrder();
    return [
      { kind: 'text', lines: found.flatMap(linesOf), rows: found.map(rowOf) },
      { kind: 'aside', lines: () => (total === 0 ? ['No event matches.'] : []) },
    ];
  },
});
