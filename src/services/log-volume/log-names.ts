import type { AuditLog } from '../../storage/audit-outbox/entries.ts';

export type LogKind = AuditLog | 'Metrics' | 'Vollist_metrics';

export interface LogName {
  readonly kind: LogKind;
  /** `2024-07-25`, in UTC. */
  readonly day: string;
  /** Counts the files of one day, from 1. */
  readonly number: number;
}

export function dayOf(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

export function formatLogName({ kind, day, number }: LogName): string {
  return `${kind}.log-${day}-${String(number).padStart(3, '0')}${kind === 'Vollist_metrics' ? '' : '.json'}`;
}

/** Also reads the older spelling, `FSAudit.log.json-25-07-2024-001`. */
export function parseLogName(name: string): LogName | undefined {
  const modern = name.replace(/\.json-(\d\d)-(\d\d)-(\d{4})-/, '-$3-$2-$1-');
  const [, kind, day, number] =
    /^(FSAudit|DBAudit|Metrics|Vollist_metrics)\.log-(\d{4}-\d\d-\d\d)-(\d+)(?:\.json)?$/.exec(modern) ?? [];
  return day === undefined ? undefined : { kind: kind as LogKind, day, number: Number(number) };
}

/** Oldest first. */
export function compareLogNames(a: LogName, b: LogName): number {
  return a.day === b.day ? a.number - b.number : a.day < b.day ? -1 : 1;
}
