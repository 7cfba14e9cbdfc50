import { once } from '../../base/lazy.ts';
import type { Caller } from '../access/caller.ts';
import { enforce } from '../access/ruling.ts';
import type { Operation } from '../audit-outbox/operations.ts';
import type { Volume } from '../volumes/volume.ts';
import { type Audit, type AuditedColumn, auditedLook, auditOfDataset } from './auditing.ts';
import type { Node } from './node.ts';
import { rulingsOnNewPlace } from './permissions.ts';
import { laterStatesOf, presentOf } from './snapshot-nodes.ts';

/** A table or a stream, as one caller holds it. `Stored` is its record in the volume. */
export abstract class HeldDataset<Stored> {
  readonly path: string;
  readonly volume: Volume;
  /** For one in a snapshot, its next state: as it was dropped, or as it is today. A reader needs the rights of each. */
  readonly presentNode = once(() => {
    const { node } = this;
    return node.deleted ? presentOf(node.deleted.original) : laterStatesOf(node)[0];
  });

  constructor(
    readonly node: Node,
    readonly caller: Caller,
  ) {
    this.path = node.path;
    this.volume = node.volume;
  }

  /** For work that is about to write, and so needs no right to read. */
  abstract current(): Stored;

  /** The last state of a dropped one is its record in the snapshot, with the definition that it had in the end. */
  protected withLastDefinition(record: Stored): Stored {
    const definition = this.node.deleted?.definition;
    return definition ? { ...record, definition } : record;
  }

  /** Its record as it is now. */
  read(): Stored {
    this.volume.requireRead(this.caller, this.path);
    for (const state of laterStatesOf(this.node)) enforce(rulingsOnNewPlace(this.caller, state));
    return this.current();
  }

  /** As `read`, for a user who asked to see its definition. */
  describe(operation: 'DB_TABLEINFO' | 'DB_CFSCAN' = 'DB_TABLEINFO'): Stored {
    return auditedLook(this.audit(operation), () => this.read());
  }

  /** Undefined unless the operation is to be logged. It gets a record for each column, or else one. */
  audit(operation: Operation, columns?: () => readonly AuditedColumn[]): Audit | undefined {
    return auditOfDataset(this.caller, operation, this.node, columns);
  }
}
