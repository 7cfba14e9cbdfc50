import { timestampToMillis } from '../../../ojai/temporal.ts';
import type { Value, ValueMap } from '../../../ojai/value.ts';
import { settingsOf } from '../sources/parameters.ts';
import type { FileFormat } from './format.ts';
import { logReader } from './log-lines.ts';

const SEVERITIES = 'EMERGENCY ALERT CRITICAL ERROR WARNING NOTICE INFO DEBUG'.split(' ');
const FACILITIES = 'KERNEL USER MAIL DAEMON AUTH SYSLOG LPR NEWS UUCP CRON AUTHPRIV FTP NTP AUDIT ALERT CLOCK'.split(
  ' ',
);
const MONTHS = 'JanFebMarAprMayJunJulAugSepOctNovDec';

const RFC_5424 =
  /^<(\d{1,3})>\d (\S+) (\S+) (\S+) (\S+) (\S+) (-|(?:\[(?:[^\]"]|"(?:[^"\\]|\\.)*")*\])+)(?: \ufeff?(.*))?$/s;
/** RFC 3164, and the files of a syslog daemon, which leave out the priority and may have ISO times. */
const OLDER =
  /^(?:<(\d{1,3})>)?([A-Z][a-z]{2} [ \d]?\d \d\d:\d\d:\d\d|\d{4}-\S+) (\S+) (?:([^\s:[]+)(?:\[(\w+)\])?: ?)?(.*)$/s;

const TEXT_COLUMNS = ['severity', 'facility', 'ip', 'app_name', 'process_id', 'message_id', 'structured_data_text'];

/** A time without a year is the latest such time that is not more than a day ahead. */
function millisOf(time: string, now: number): number {
  const [, month = '', day = '', clock] = /^(\w{3}) +(\d+) (.*)/.exec(time) ?? [];
  if (!clock) return timestampToMillis(time);
  const twoDigits = (number: number | string): string => String(number).padStart(2, '0');
  const inYear = (year: number): number =>
    timestampToMillis(`${year}-${twoDigits(MONTHS.indexOf(month) / 3 + 1)}-${twoDigits(day)}T${clock}`);
  const year = new Date(now).getUTCFullYear();
  return inYear(year) <= now + 86_400_000 ? inYear(year) : inYear(year - 1);
}

function parseLine(line: string, now: number, flattens: boolean): ValueMap | undefined {
  const newer = RFC_5424.exec(line);
  const older = newer ? undefined : OLDER.exec(line);
  const fields = newer?.slice(1) ?? older?.slice(1).toSpliced(5, 0, '-', '-');
  const [priority, time, ip, app, processId, messageId, data, message] = (fields ?? []).map((field) =>
    field === '-' ? undefined : field,
  );
  const millis = time === undefined ? 0 : millisOf(time, now);
  if (!fields || Number.isNaN(millis) || Number(priority) > 191) return undefined;
  const [severity, facility] = priority === undefined ? [] : [Number(priority) % 8, Number(priority) >> 3];
  const code = (number: number | undefined): Value =>
    number === undefined ? null : { type: 'int', value: BigInt(number) };
  const facilityName = facility === undefined ? null : (FACILITIES[facility] ?? `LOCAL${facility - FACILITIES.length}`);
  const texts = [SEVERITIES[severity ?? -1], facilityName, ip, app, processId, messageId, data];
  const record = new Map<string, Value>([
    ['event_date', time === undefined ? null : { type: 'timestamp', value: new Date(millis).toISOString() }],
    ['severity_code', code(severity)],
    ['facility_code', code(facility)],
    ...TEXT_COLUMNS.map((name, at): [string, Value] => [name, texts[at] ?? null]),
    ['message', message ?? null],
  ]);
  const structured: ValueMap = flattens ? record : new Map();
  for (const [, name, value = ''] of data?.matchAll(/ ([^\s="\]]+)="((?:[^"\\]|\\.)*)"/g) ?? [])
    structured.set(`${flattens ? 'structured_data_' : ''}${name}`, value.replace(/\\(["\\\]])/g, '$1'));
  return flattens ? record : record.set('structured_data', structured);
}

export const syslog: FileFormat = (request) => {
  const kinds = { maxErrors: 'whole', flattenStructuredData: 'boolean' } as const;
  const { maxErrors = 10, flattenStructuredData = false } = settingsOf(kinds, request.parameters);
  return logReader(request, {
    description: 'RFC 5424 or RFC 3164',
    columns: [
      ['event_date', 'timestamp'],
      ['severity_code', 'int'],
      ['facility_code', 'int'],
      ...[...TEXT_COLUMNS, 'message'].map((name) => [name, 'string'] as const),
    ],
    maxErrors,
    parse: (line) => parseLine(line, request.now, flattenStructuredData),
  });
};
