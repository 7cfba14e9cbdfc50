// The life cycle of JSON and binary tables. Commands reach it as `cluster.tables`.
import { posix } from 'node:path';
import { Errno, hasId, invalid } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { setAuditBit } from '../../storage/files/attributes.ts';
import { storedTags, tagsOf } from '../../storage/files/inodes.ts';
import { isDirectory, type Namespace, type Node } from '../../storage/files/namespace.ts';
import { dropLinks } from '../../storage/replica-queue/links.ts';
import type { VolumeWrite } from '../../storage/volumes/volume.ts';
import { dropIndex } from '../documents/indexes/manage.ts';
import { readIndexes } from '../documents/indexes/records.ts';
import { matchingKeys } from '../documents/query/run.ts';
import { NO_FIELDS } from '../documents/query/source.ts';
import { DocumentWriter } from '../documents/writer.ts';
import {
  aceNamesOf,
  DEFAULT_ATTRIBUTES,
  DEFAULT_FAMILY,
  newFamily,
  type TableAces,
  type TableAttributes,
  type TableDefinition,
  type TableType,
} from './definition.ts';
import { addRecord, removeRecord, saveRecord } from './records.ts';
import { addRegions, readRegions, removeRegions } from './regions/records.ts';
import { autosplit } from './regions/split.ts';
import { noSuchTable, Table } from './table.ts';

export interface TableChange {
  readonly attributes?: Partial<TableAttributes>;
  readonly aces?: TableAces;
}

export interface NewTable extends TableChange {
  readonly type: TableType;
  readonly families?: TableDefinition['families'] | undefined;
  /** Security policies, besides those that it takes from its directory. */
  readonly tags?: readonly string[] | undefined;
  /** If this is undefined, the table inherits the audit bit of its directory. */
  readonly isAudited?: boolean | undefined;
  /** The keys at which its second and later regions start. */
  readonly splits?: readonly Buffer[] | undefined;
}

const TABLE_MODE = 0o400;

function applyChange(definition: TableDefinition, { attributes, aces }: TableChange): TableDefinition {
  const { type } = definition;
  const foreign = Object.keys(aces ?? {}).find((name) => !aceNamesOf(type).some((known) => known === name));
  const misplaced = type === 'binary' && attributes?.insertionorder ? 'insertionorder' : foreign;
  if (misplaced) throw invalid(`-${misplaced} does not apply to a ${type} table`, 'leave it out, or check -tabletype');
  return {
    ...definition,
    attributes: { ...definition.attributes, ...attributes },
    aces: { ...definition.aces, ...aces },
  };
}

/** Sets an entry's audit bit. If the bit already has that value, no right is needed. */
export function withAuditBit(namespace: Namespace, node: Node, isOn: boolean | undefined): Node {
  return isOn === undefined || Number(isOn) === node.inode.audited ? node : setAuditBit(namespace, node, isOn);
}

/** Creates, finds, edits and deletes tables. */
export class Tables {
  constructor(readonly namespace: Namespace) {}

  create(path: string, { type, families, splits = [], tags = [], isAudited, ...change }: NewTable): Table {
    const { caller } = this.namespace;
    const aces = Object.fromEntries(aceNamesOf(type).map((name) => [name, `u:${caller.user.name}`]));
    const bare = applyChange({ type, attributes: DEFAULT_ATTRIBUTES, aces, families: [] }, change);
    return this.namespace.create(path, { kind: 'table', mode: TABLE_MODE }, (write, made) => {
      const node = withAuditBit(this.namespace, made, isAudited);
      new Table(node, caller).audit('DB_TABLECREATE')?.changed();
      const usualFamilies = type === 'json' ? [newFamily(bare, DEFAULT_FAMILY, [], node.inode.compression)] : [];
      addRecord(write, node.inode.ino, { ...bare, families: families ?? usualFamilies });
      addRegions(write, node.inode.ino, splits);
      if (tags.length === 0) return new Table(node, caller);
      if (type === 'binary') throw invalid('a binary table cannot be tagged', 'guard it with ACEs');
      const inherited = tagsOf(node.inode);
      const all = storedTags(node.volume.cluster.policies.checkTags([...inherited, ...tags], inherited));
      return new Table(
        this.namespace.update(node, () => ({ tags: all })),
        caller,
      );
    });
  }

  find(path: string): Table | undefined {
    const node = this.namespace.find(path);
    return node?.inode.kind === 'table' ? new Table(node, this.namespace.caller) : undefined;
  }

  require(path: string): Table {
    const table = this.find(path);
    if (table) return table;
    const kind = this.namespace.find(path)?.inode.kind;
    throw noSuchTable(path, kind ? `it is a ${kind}` : this.hintFor(path));
  }

  edit(path: string, change: TableChange): void {
    const table = this.require(path);
    table.change('DB_TABLEMODIFY', (write, record) => {
      const { bulkload, ...others } = change.attributes ?? {};
      if (bulkload !== undefined) table.require(record, 'bulkloadperm');
      if (Object.keys({ ...others, ...change.aces }).length > 0) table.require(record, 'adminaccessperm');
      const edited = { ...record, definition: applyChange(record.definition, change) };
      saveRecord(write, edited);
      if (record.definition.attributes.insertionorder && !edited.definition.attributes.insertionorder) {
        // Writing each document again sorts its keys.
        DocumentWriter.run(write, edited, (writer) =>
          writer.changeEach(matchingKeys(writer.source, {}), NO_FIELDS, (document) => document),
        );
      }
      if (!record.definition.attributes.insertionorder && edited.definition.attributes.insertionorder) {
        DocumentWriter.run(write, edited, (writer) => writer.rebuildIndexes());
      }
      if (others.regionsizemb || others.autosplit) autosplit(write, edited, readRegions(write.db, record.ino));
    });
  }

  remove(path: string): void {
    this.namespace.remove(this.require(path).node);
  }

  /** Called by the namespace as it removes a table's entry, by whatever command. */
  dropContent(write: VolumeWrite, node: Node): TableDefinition {
    const table = new Table(node, this.namespace.caller);
    const record = table.current();
    // Whoever may remove the whole volume may remove a table in it.
    if (!node.volume.cluster.isAdministrator(table.caller)) table.require(record, 'adminaccessperm');
    for (const index of readIndexes(write.db, record)) dropIndex(write, index);
    removeRegions(write, record.ino);
    removeRecord(write, record);
    dropLinks(write, record.uuid);
    write.charge(-record.bytes);
    return record.definition;
  }

  /** Returns the hint for a path at which there is no table. */
  hintFor(path: string): string {
    if (/[*?]/.test(path)) return 'only find, findbyid, count, explain and list take a pattern';
    const folder = this.namespace.find(posix.dirname(path));
    if (!folder || !isDirectory(folder)) return `there is no directory ${posix.dirname(path)} either`;
    const fallback = `"ls ${folder.path}" shows what is there`;
    try {
      const siblings = this.namespace.list(folder).filter(({ inode }) => inode.kind === 'table');
      return didYouMean(
        posix.basename(path),
        siblings.map((node) => posix.basename(node.path)),
        fallback,
      );
    } catch (error) {
      if (hasId(error, Errno.accessDenied)) return fallback;
      throw error;
    }
  }
}
