import type { Link } from '../../storage/replica-queue/links.ts';
import type { Outbox } from '../../storage/replica-queue/outbox.ts';
import type { BucketShape, Provenance } from '../../storage/replica-queue/queue.ts';
import { changeRecord, RECORDS } from '../table/change-records.ts';
import { type Bytes, isText, showBytes, textOf, toBuffer } from './bytes.ts';
import { type Cell, isChosen, isSameColumn } from './cell.ts';
import { type CellChange, choicesOf, packChange } from './changes.ts';

export type CellShape = BucketShape & Partial<Provenance>;

/** Puts the changes of a binary table into the form that one link carries. */
export interface Outlet {
  /** Called once the change has been made. */
  add(change: CellChange, shape: CellShape): void;
  flush(): void;
}

const ROWS: BucketShape = { kind: 'rows' };
/** A line of several parts ends once it is this long. */
const LINE_CHARACTERS = 1 << 20;
const FIELD_OPS = {
  Put: '$PUT',
  Delete: '$DELETE_EXACT',
  Loss: '$DELETE_EXACT',
  DeleteColumn: '$DELETE',
  DeleteFamily: '$DELETE',
};

/** Losses share the line of the change that caused them, so that the queue counts what clients did. */
export function replicaOutlet(outbox: Outbox, link: Link): Outlet {
  let line = '';
  let lineShape: CellShape | undefined;
  const flush = (): void => {
    if (lineShape) outbox.add(link, lineShape, line);
    [line, lineShape] = ['', undefined];
  };
  return {
    add(change, shape) {
      if (shape !== lineShape) flush();
      line += (line && ',') + packChange(change);
      lineShape = shape;
      if (change.kind !== 'Loss' || line.length >= LINE_CHARACTERS) flush();
    },
    flush,
  };
}

function binaryJson(bytes: Bytes): string {
  return `{"$binary":"${toBuffer(bytes).toString('base64')}"}`;
}

function mutationOf(change: CellChange): string {
  const { kind, family, qualifier, timestamp } = change;
  const path = JSON.stringify(showBytes(kind === 'DeleteFamily' ? family : `${family}:${qualifier}`));
  const time = timestamp > Number.MAX_SAFE_INTEGER ? `{"$numberLong":"${timestamp}"}` : timestamp;
  const value = change.kind === 'Put' ? `,"$fieldValue":${binaryJson(change.value)}` : '';
  return `{"$fieldPath":${path},"$fieldOp":"${FIELD_OPS[kind]}","$fieldTime":${time}${value}}`;
}

/** One record for what a write does to a row. A loss is news only when no other change explains it. */
export function changelogOutlet(outbox: Outbox, link: Link, now: number): Outlet {
  let [row, mutations] = ['', ''];
  const flush = (): void => {
    const body = `"$mutations":[${mutations}]`;
    if (mutations) outbox.add(link, RECORDS, changeRecord(binaryJson(row), 'UPDATE', now, body));
    mutations = '';
  };
  return {
    add(change, { isEcho }) {
      if (change.kind === 'Loss' && !isEcho) return;
      if (change.row !== row || mutations.length >= LINE_CHARACTERS) flush();
      row = change.row;
      mutations += (mutations && ',') + mutationOf(change);
    },
    flush,
  };
}

function searchableJson(bytes: Bytes): string {
  return JSON.stringify(isText(bytes) ? textOf(bytes) : `base64:${toBuffer(bytes).toString('base64')}`);
}

/** `{"family":{"qualifier":"newest value"}}`, or nothing for a row without cells. */
function searchableRow(cells: readonly Cell[]): string {
  const families = new Map<Bytes, string[]>();
  for (const [at, cell] of cells.entries()) {
    if (isSameColumn(cell, cells[at - 1])) continue;
    const fields = families.get(cell.family) ?? [];
    families.set(cell.family, fields);
    fields.push(`${searchableJson(cell.qualifier)}:${searchableJson(cell.value)}`);
  }
  const parts = [...families].map(([family, fields]) => `${searchableJson(family)}:{${fields.join()}}`);
  return parts.length > 0 ? `{${parts.join()}}` : '';
}

/** Sends each changed row whole, as it is by then. */
export function indexOutlet(outbox: Outbox, link: Link, readRow: (row: Bytes) => readonly Cell[]): Outlet {
  const choices = link.columns && choicesOf(link.columns);
  let row = '';
  const flush = (): void => {
    if (!row) return;
    const cells = readRow(row).filter((cell) => choices?.some((choice) => isChosen(cell, choice)) ?? true);
    outbox.add(link, ROWS, `${searchableJson(row)}\t${searchableRow(cells)}`);
    row = '';
  };
  return {
    add(change) {
      if (change.row !== row) flush();
      row = change.row;
    },
    flush,
  };
}
