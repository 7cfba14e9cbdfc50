import type { AuditedColumn } from '../../storage/files/auditing.ts';
import { showBytes, textOf } from './bytes.ts';
import type { ColumnChoice } from './cell.ts';

/** Each column once. A qualifier need not be text, so it is logged as the shell shows it. */
export function auditedColumns(choices: readonly ColumnChoice[] = []): AuditedColumn[] {
  const distinct = new Map(choices.map((each) => [JSON.stringify([each.family, each.qualifier]), each]));
  return [...distinct.values()].map(({ family, qualifier }) => ({
    columnFamily: textOf(family),
    columnQualifier: qualifier === undefined ? undefined : showBytes(qualifier),
  }));
}
