// The handle to one JSON or binary table, with the checks and the audited write that both types share. The content is
// read and written in ../documents and ../cells.
import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { requireAce } from '../../storage/access/ace.ts';
import type { Operation } from '../../storage/audit-outbox/operations.ts';
import { type AuditedColumn, auditedChange } from '../../storage/files/auditing.ts';
import { HeldDataset } from '../../storage/files/held-dataset.ts';
import { metered } from '../../storage/volumes/metering.ts';
import type { VolumeWrite } from '../../storage/volumes/volume.ts';
import type { TableAce } from './definition.ts';
import { readRecord, type TableRecord } from './records.ts';

export function noSuchTable(path: string, hint: string): MaprError {
  return new MaprError(Errno.notFound, 'No such table', { place: path, hint });
}

/** A table of either type, as one caller holds it. */
export class Table extends HeldDataset<TableRecord> {
  current(): TableRecord {
    const record = readRecord(this.volume.db, this.node.inode.ino);
    if (record) return this.withLastDefinition(record);
    throw noSuchTable(this.path, 'another process has just deleted it');
  }

  /** For a table in a snapshot, returns the live table. */
  present(): Table | undefined {
    const node = this.presentNode();
    return node && new Table(node, this.caller);
  }

  write<T>(work: (write: VolumeWrite, record: TableRecord) => T): T {
    return this.volume.write(this.caller, this.path, (write) => work(write, this.current()));
  }

  /** Runs a user's write, and audits it as `operation`. */
  change<T>(
    operation: Operation,
    work: (write: VolumeWrite, record: TableRecord) => T,
    columns?: () => readonly AuditedColumn[],
  ): T {
    return auditedChange(this.audit(operation, columns), this.caller, this.node, () => this.write(work));
  }

  /** As `change`, for a write of documents or cells, which the volume's metrics count too. `work` checks the ACEs. */
  changeContent<Writer extends { readonly bytesWritten: number }, T>(
    writers: { run<R>(write: VolumeWrite, record: TableRecord, work: (writer: Writer) => R): R },
    operation: Operation,
    columns: () => readonly AuditedColumn[],
    work: (writer: Writer, record: TableRecord) => T,
  ): T {
    const run = (write: VolumeWrite, record: TableRecord): { result: T; bytes: number } =>
      writers.run(write, record, (writer) => ({ result: work(writer, record), bytes: writer.bytesWritten }));
    const change = (): { result: T; bytes: number } => this.change(operation, run, columns);
    return this.volume.db.writingContent(
      () => metered(this.volume, this.caller, 'write', change, ({ bytes }) => bytes).result,
    );
  }

  /** Requires a JSON table that is open to the caller. Only a bulk loader may use one in bulk-load mode. */
  requireDocuments(record: TableRecord, isBulkLoader: boolean): void {
    const { path } = this;
    if (record.definition.type !== 'json') {
      throw invalid(
        'it is a binary table, which holds no documents',
        'use it with "hbase shell"; JSON tables are made with -tabletype json',
      ).within(path);
    }
    this.requireOpen(record, isBulkLoader);
  }

  requireBinary({ definition }: TableRecord): void {
    if (definition.type === 'binary') return;
    throw invalid('it is a JSON table, which holds no cells', 'use it with "mapr dbshell"').within(this.path);
  }

  /** As `requireDocuments`, for a binary table, which also has to be enabled. */
  requireCells(record: TableRecord, isBulkLoader: boolean): void {
    this.requireBinary(record);
    // A snapshot can never be enabled.
    if (record.definition.state?.isDisabled && this.volume.heldEpoch === undefined) {
      throw new MaprError(Errno.busy, `Table ${this.path} is disabled.`, { hint: 'enable it in "hbase shell"' });
    }
    this.requireOpen(record, isBulkLoader);
  }

  private requireOpen(record: TableRecord, isBulkLoader: boolean): void {
    const { path } = this;
    if (!record.definition.attributes.bulkload) return;
    if (!isBulkLoader) {
      throw new MaprError(Errno.busy, 'the table is in bulk-load mode, and closed to clients', {
        place: path,
        hint: `open it with "table edit -path ${path} -bulkload false"`,
      });
    }
    this.require(record, 'bulkloadperm');
  }

  /** No user is exempt from a table's ACEs. */
  require({ definition }: TableRecord, right: TableAce): void {
    requireAce(definition.aces[right] ?? '', this.caller, `the table's ${right}`, this.path);
  }
}
