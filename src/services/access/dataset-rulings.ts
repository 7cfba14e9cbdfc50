// Explains what the rules of a table or a stream allow, for "access explain" and "fs -test".
import { CellAccess } from '../../datasets/cells/access.ts';
import { Stream } from '../../datasets/streams/stream.ts';
import { TableAccess } from '../../datasets/table/access.ts';
import { Table } from '../../datasets/table/table.ts';
import type { FieldPath } from '../../ojai/field-path.ts';
import { aceRuling } from '../../storage/access/ace.ts';
import type { Caller } from '../../storage/access/caller.ts';
import type { TableRulings } from '../../storage/files/explain.ts';

/** What the own rules of a table or a stream say about reading or writing a field, by default all of them, and about deleting the table. */
export function datasetRulings(caller: Caller, field: FieldPath = []): TableRulings {
  return (node, operation) => {
    if (node.inode.kind === 'stream') return new Stream(node, caller).rulingsOn(operation);
    const { path: place } = node;
    const table = new Table(node, caller);
    const { definition } = table.current();
    if (operation !== 'delete') {
      const right = operation === 'read' ? 'read' : 'write';
      if (definition.type === 'json') return new TableAccess(table, definition).rulingsAt(field, right);
      return new CellAccess(table, definition).rulingsOnAll(right);
    }
    if (node.volume.cluster.isAdministrator(caller)) {
      return [{ place, allows: true, reason: `${caller.user.name} is an administrator` }];
    }
    return [aceRuling(definition.aces.adminaccessperm ?? '', caller, "the table's adminaccessperm", place)];
  };
}
