import type { Captures, Grok } from './grok.ts';
import { leadingStamp } from './timestamps.ts';

const LEVEL = 'TRACE|DEBUG|INFO|NOTICE|WARN(?:ING)?|ERROR|SEVERE|CRIT(?:ICAL)?|FATAL';
const THREAD = String.raw`(?:\[[^\]]{0,200}\]:? +)?`;
const CLASS = String.raw`[\w$.]{1,300}`;
/** What log4j, logback and the file server put between the time and the message. */
const AFTER_TIME = new RegExp(
  String.raw`^(?:- )?${THREAD}\[?(?<level>${LEVEL}) *\]?(?::| |$) *(?:- )?${THREAD}` +
    String.raw`(?:(?<class>${CLASS})(?::\d+)?(?:: | +- | \[[^\]]{0,200}\]: | (?=[\w/]+\.(?:cc|h):\d+ )))?`,
);
const SYSLOG_SOURCE = /^(?<fqdn>[\w.-]+) (?<class>[^\s:[]+)(?:\[\d+\])?: /;
const ACCESS_LINE = /^\S+ \S+ \S+ \[([^\]]{20,40})\] "/;

/** The names that other loggers give the fields of an event. */
const JSON_NAMES = {
  level: ['level', 'severity', 'levelname'],
  class: ['class', 'logger', 'logger_name', 'operation', 'command'],
  message: ['message', 'msg'],
  event_time: ['event_time', 'timestamp', '@timestamp', 'time', 'ts'],
};

function fromJson(line: string): Captures | undefined {
  let record: Readonly<Record<string, unknown>>;
  try {
    record = JSON.parse(line);
  } catch {
    return undefined;
  }
  const auditTime = (record.timestamp as { $date?: unknown } | null | undefined)?.$date;
  if (typeof auditTime === 'string')
    record = { ...record, timestamp: auditTime, level: Number(record.status) ? 'WARN' : 'INFO' };
  const captures: Captures = new Map();
  for (const [field, names] of Object.entries(JSON_NAMES)) {
    const value = names
      .map((name) => record[name])
      .find((each) => typeof each === 'string' || typeof each === 'number');
    if (value !== undefined) captures.set(field, value);
  }
  return captures;
}

function fromStampedLine(line: string, now: number): Captures | undefined {
  const start = line.startsWith('[') ? 1 : 0;
  const stamp = leadingStamp(line.slice(start, 60), now);
  if (!stamp) return undefined;
  const rest = line.slice(start + stamp.length).replace(/^\]?:?\s*/, '');
  const found = AFTER_TIME.exec(rest) ?? (/^[A-Z]/.test(line) ? SYSLOG_SOURCE.exec(rest) : null);
  const named = Object.entries(found?.groups ?? {}).filter(([, text]) => text !== undefined);
  return new Map<string, string | number>([
    ...named,
    ['event_time', stamp.millis],
    ['message', rest.slice(found?.[0].length)],
  ]);
}

/** The fields of a line that starts an event: by the first grok pattern that matches, or else by a known format. */
export function fieldsOf(line: string, groks: readonly Grok[], now: number): Captures | undefined {
  for (const grok of groks) {
    const captures = grok(line);
    if (captures) return captures;
  }
  if (line.startsWith('{"')) return fromJson(line);
  const accessTime = ACCESS_LINE.exec(line)?.[1];
  return accessTime ? new Map([['event_time', accessTime]]) : fromStampedLine(line, now);
}
