import type { StreamDefinition } from '../../datasets/streams/definition.ts';
import { Stream } from '../../datasets/streams/stream.ts';
import type { DataRules } from '../../datasets/table/definition.ts';
import { Table } from '../../datasets/table/table.ts';
import type { NewTable } from '../../datasets/table/tables.ts';
import type { Caller } from '../../storage/access/caller.ts';
import {
  aceGuards,
  fileGuards,
  type Guard,
  lacksGuardsAt,
  outerGuards,
  policyGuards,
  statesOf,
} from '../../storage/files/guards.ts';
import { isDataset } from '../../storage/files/inodes.ts';
import type { Lookup } from '../../storage/files/lookup.ts';
import type { Node } from '../../storage/files/node.ts';

// The guards of tables and streams, for the rule in src/storage/files/guards.ts.

/** Who may read each part of a table or a stream. */
function readRules(caller: Caller, node: Node): DataRules[] {
  if (node.inode.kind === 'stream') return [{ readperm: new Stream(node, caller).current().definition.consumeperm }];
  return new Table(node, caller).current().definition.families.flatMap((family) => [family, ...(family.columns ?? [])]);
}

function ruleGuards(caller: Caller, node: Node): Guard[] {
  return readRules(caller, node).flatMap(({ readperm, tags = [] }) => [
    ...aceGuards(readperm),
    ...policyGuards(node.volume, tags, 'readdb'),
  ]);
}

/** All that keeps someone from reading a file, a table or a stream. */
export function guardsOf(caller: Caller, node: Node): Guard[] {
  if (!isDataset(node.inode.kind)) return fileGuards(node);
  return [...outerGuards(node), ...statesOf(node).flatMap((state) => ruleGuards(caller, state))];
}

/** Those that a table or a stream made from the same definition does not get with it. */
export function guardsBesideDefinition(caller: Caller, node: Node): Guard[] {
  const rulesOf = (state: Node): string =>
    JSON.stringify(readRules(caller, state), ['path', 'readperm', 'traverseperm', 'tags']);
  const changed = statesOf(node).filter((state) => rulesOf(state) !== rulesOf(node));
  return [...outerGuards(node), ...changed.flatMap((state) => ruleGuards(caller, state))];
}

/** The ACE for a new table or stream at `path`, if it would lack one of the guards. */
function privateAce(
  lookup: Lookup,
  path: string,
  guards: readonly Guard[],
  tags?: readonly string[],
): string | undefined {
  if (guards.length === 0 || !lacksGuardsAt(lookup, path, 'readdb', tags)(guards)) return undefined;
  const { user, warn } = lookup.caller;
  warn(`only ${user.name} may read ${path}, since its source's permissions alone would admit more users there`);
  return `u:${user.name}`;
}

export function guardedTable(lookup: Lookup, path: string, table: NewTable, guards: readonly Guard[]): NewTable {
  const own = privateAce(lookup, path, guards, table.tags);
  if (!own) return table;
  return {
    ...table,
    aces: { ...table.aces, adminaccessperm: own, defaultreadperm: own },
    families: table.families?.map(({ columns, ...family }) => ({
      ...family,
      readperm: own,
      ...(columns && { columns: columns.map((column) => ({ ...column, ...(column.readperm && { readperm: own }) })) }),
    })),
  };
}

export function guardedStream(
  lookup: Lookup,
  path: string,
  stream: StreamDefinition,
  guards: readonly Guard[],
): StreamDefinition {
  const own = privateAce(lookup, path, guards);
  return own ? { ...stream, consumeperm: own, copyperm: own, adminperm: own } : stream;
}
