// The type of a flag that takes a point in time.
import { invalid } from '../../src/base/errors.ts';
import { quote } from '../../src/base/text.ts';
import type { ParamType } from '../../src/core/command.ts';
import { timestampToMillis } from '../../src/ojai/temporal.ts';

const UNIT_MS: Readonly<Record<string, number>> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

/** A time, once the present is known. */
export type Moment = (now: number) => number;

/** How long ago, or an ISO 8601 time. Without a zone that is local, as the times shown are. */
export const moment: ParamType<Moment> = {
  placeholder: 'time',
  parse(typed) {
    const [, count, unit = ''] = /^(\d{1,9})([smhdw])$/.exec(typed) ?? [];
    if (count) return (now) => Math.max(0, now - Number(count) * (UNIT_MS[unit] ?? 0));
    const text = typed.replace(' ', 'T').replace(/^[\d-]+$/, '$&T00:00');
    const hasZone = /T.*(Z|[+-]\d\d:?\d\d)$/.test(text);
    const asUtc = timestampToMillis(hasZone ? text : `${text}Z`);
    if (!Number.isNaN(asUtc)) return () => (hasZone ? asUtc : Date.parse(text));
    throw invalid(
      `${quote(typed)} is not a time`,
      'write how long ago, as 90s, 15m, 2h or 7d, or a time, as 2024-07-25 or 2024-07-25T13:35:00Z',
    );
  },
};
