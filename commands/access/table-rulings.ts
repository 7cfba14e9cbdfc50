import { aceRuling } from '../../src/access/ace.ts';
import type { Caller } from '../../src/access/caller.ts';
import type { TableRulings } from '../../src/fs/explain.ts';
import { Table } from '../../src/tables/table.ts';

/** What a table's own ACEs say about reading or writing all of it, and about deleting it. */
export function tableRulings(caller: Caller): TableRulings {
  return (node, operation) => {
    const { path: place } = node;
    const { aces, families } = new Table(node, caller).current().definition;
    if (operation !== 'delete') {
      const right = operation === 'read' ? 'readperm' : 'writeperm';
      return families.map((family) =>
        aceRuling(family[right] ?? '', caller, `the ${right} of family ${family.cfname}`, place),
      );
    }
    if (node.volume.cluster.isAdministrator(caller)) {
      return [{ place, allows: true, reason: `${caller.user.name} is an administrator` }];
    }
    return [aceRuling(aces.adminaccessperm ?? '', caller, "the table's adminaccessperm", place)];
  };
}
