import { Errno, MaprError } from '../../base/errors.ts';
import { once } from '../../base/lazy.ts';
import { aceRuling } from '../../storage/access/ace.ts';
import { allAllow, asOfToday, enforce, type Ruling } from '../../storage/access/ruling.ts';
import { tagsOf } from '../../storage/files/inodes.ts';
import type { Column, Family, TableDefinition } from '../table/definition.ts';
import type { Table } from '../table/table.ts';
import { type Bytes, showBytes, unescapeBytes, utf8Of } from './bytes.ts';
import type { ColumnChoice, ColumnName } from './cell.ts';

export type CellRight = 'read' | 'write' | 'append';

/** The qualifier that a column's ACEs are for. */
export function qualifierOf({ path }: Column): Bytes {
  return unescapeBytes(utf8Of(path.join()));
}

function unknownFamily(names: Iterable<Bytes>): MaprError {
  const valid = [...names].sort().map((name) => `${showBytes(name)}:*`);
  return new MaprError(Errno.notFound, `Unknown column family! Valid column names: ${valid.join(', ')}`, {
    hint: 'add the family first, with "alter" or "table cf create"',
  });
}

/** What one caller may do with the cells of a binary table. A column's ACE counts as well as its family's. */
export class CellAccess {
  readonly families: ReadonlyMap<Bytes, Family>;
  /** For a table in a snapshot, the rights of today, which count as well. */
  private readonly today: CellAccess | undefined;

  /** Undefined when the caller may read everything. */
  readonly mask = once((): ((column: ColumnName) => boolean) | undefined => {
    if (allAllow(this.rulingsOnAll('read'))) return undefined;
    const hiddenQualifiers = new Map<Bytes, Set<Bytes>>();
    for (const family of this.families.keys()) {
      if (!allAllow(this.rulings({ family }, 'read', false))) continue;
      const hidden = this.guardedColumns(family)
        .map(qualifierOf)
        .filter((qualifier) => !this.allows({ family, qualifier }, 'read'));
      hiddenQualifiers.set(family, new Set(hidden));
    }
    return ({ family, qualifier }) => hiddenQualifiers.get(family)?.has(qualifier) === false;
  });

  constructor(
    private readonly table: Table,
    { families }: TableDefinition,
  ) {
    this.families = new Map(families.map((family) => [utf8Of(family.cfname), family]));
    const present = table.present();
    this.today = present && new CellAccess(present, present.current().definition);
  }

  get allFamilies(): ColumnChoice[] {
    return [...this.families.keys()].map((family) => ({ family }));
  }

  requireFamily(name: Bytes): Family {
    const family = this.families.get(name);
    if (family) return family;
    throw unknownFamily(this.families.keys());
  }

  rulingsOnAll(right: CellRight): Ruling[] {
    return this.allFamilies.flatMap((family) => this.rulings(family, right));
  }

  allows(choice: ColumnChoice, right: CellRight): boolean {
    return allAllow(this.rulings(choice, right));
  }

  /** On a whole family, it needs the right to every column of it. */
  require(choice: ColumnChoice, right: CellRight): void {
    enforce(this.rulings(choice, right));
  }

  /** For a write to many columns of a family. `isWritten` is asked only about those that the caller may not write. */
  requireToWrite(family: Bytes, isWritten: (column: ColumnName) => boolean): void {
    enforce(this.rulings({ family }, 'write', false));
    for (const qualifier of this.families.get(family)?.columns?.map(qualifierOf) ?? []) {
      const column = { family, qualifier };
      if (!this.allows(column, 'write') && isWritten(column)) this.require(column, 'write');
    }
  }

  /** A read leaves out what is hidden, unless that was asked for by name or is everything. */
  requireToRead(choices: readonly ColumnChoice[] | undefined): void {
    for (const choice of choices ?? []) enforce(this.rulings(choice, 'read', choice.qualifier !== undefined));
    if (!choices) enforce(this.rulingsOnIds());
  }

  /** Whoever may read any family may see the row keys, and count them. */
  rulingsOnIds(): Ruling[] {
    const byFamily = this.allFamilies.map((family) => this.rulings(family, 'read', false));
    return byFamily.some(allAllow) ? [] : byFamily.flat();
  }

  private guardedColumns(family: Bytes): Column[] {
    return [...(this.families.get(family)?.columns ?? []), ...(this.today?.guardedColumns(family) ?? [])];
  }

  private rulings(choice: ColumnChoice, right: CellRight, countsColumns = true): Ruling[] {
    const further = this.today?.families.has(choice.family) ? this.today.rulings(choice, right, countsColumns) : [];
    return [...this.ownRulings(choice, right, countsColumns), ...asOfToday(further)];
  }

  private ownRulings({ family: name, qualifier }: ColumnChoice, right: CellRight, countsColumns: boolean): Ruling[] {
    const { volume, caller, path, node } = this.table;
    const family = this.requireFamily(name);
    // A binary table cannot be tagged, but it takes the tags of its directory.
    const verdict = volume.policyVerdict(caller, tagsOf(node.inode), right === 'read' ? 'readdb' : 'writedb', path);
    if (!verdict.dataAcesCount) return [...verdict.rulings];
    const ace = `${right}perm` as const;
    const byColumn = (countsColumns ? (family.columns ?? []) : []).flatMap((column) => {
      const own = column[ace];
      if (own === undefined || (qualifier !== undefined && qualifier !== qualifierOf(column))) return [];
      return aceRuling(own, caller, `the ${ace} of column ${family.cfname}:${column.path.join()}`, path);
    });
    return [
      ...verdict.rulings,
      aceRuling(family[ace] ?? '', caller, `the ${ace} of family ${family.cfname}`, path),
      ...byColumn,
    ];
  }
}
