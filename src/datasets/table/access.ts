import { once } from '../../base/lazy.ts';
import type { Document } from '../../ojai/document.ts';
import { type FieldPath, formatFieldPath, startsWithPath } from '../../ojai/field-path.ts';
import { aceRuling } from '../../storage/access/ace.ts';
import { allAllow, asOfToday, enforce, type Ruling } from '../../storage/access/ruling.ts';
import { readInode, tagsOf } from '../../storage/files/inodes.ts';
import type { DataRules, TableDefinition } from './definition.ts';
import type { Table } from './table.ts';
import { innermost, keepZones, type Zone, zonesAt } from './zones.ts';

/** Cuts a document down to what a caller may see. */
export type Mask = (document: Document) => Document;

export type DataRight = 'read' | 'write';

export interface GuardedZone extends Zone {
  /** As messages name it: `family default`, `field pay.sum`. */
  readonly label: string;
  readonly rules: DataRules;
}

function zonesOf({ families }: TableDefinition): GuardedZone[] {
  return families.flatMap((family) => [
    { path: family.path, label: `family ${family.cfname}`, rules: family },
    ...(family.columns ?? []).map((column) => ({
      path: column.path,
      entersArrays: true,
      label: `field ${formatFieldPath(column.path)}`,
      rules: column,
    })),
  ]);
}

/** What one caller may do with the data of a JSON table, by its ACEs and by the security policies on it. */
export class TableAccess {
  readonly zones: readonly GuardedZone[];
  private readonly hidden = once(() => this.zones.filter((zone) => !allAllow(this.rulings(zone, 'read'))));
  private readonly tableTags = once(() => {
    const { volume, node } = this.table;
    return tagsOf((!node.deleted && readInode(volume.db, node.inode.ino)) || node.inode);
  });

  /** For a table in a snapshot, the rights of today, which count as well. */
  private readonly today: TableAccess | undefined;

  constructor(
    private readonly table: Table,
    definition: TableDefinition,
  ) {
    this.zones = zonesOf(definition);
    const present = table.present();
    const now = present?.current().definition;
    this.today = present && now?.type === 'json' ? new TableAccess(present, now) : undefined;
  }

  /** Undefined when the caller may read everything. */
  get mask(): Mask | undefined {
    const readable = this.zones.filter((zone) => !this.hidden().includes(zone));
    const further = this.today?.mask;
    if (this.hidden().length === 0) return further;
    return (document) => keepZones(further ? further(document) : document, this.zones, readable);
  }

  /** Whoever may read any family or field may see the ids, and count them. */
  rulingsOnIds(): Ruling[] {
    const own = this.hidden().length < this.zones.length ? [] : this.rulingsAt([], 'read');
    return [...own, ...asOfToday(this.today?.rulingsOnIds() ?? [])];
  }

  hiddenAt(paths: readonly FieldPath[]): GuardedZone[] {
    const own = this.hidden().filter((zone) => paths.some((path) => zonesAt(this.zones, path).includes(zone)));
    const further = this.today?.hiddenAt(paths) ?? [];
    return [...own, ...further.filter(({ label }) => own.every((zone) => zone.label !== label))];
  }

  /** On everything at and below a path. */
  rulingsAt(path: FieldPath, right: DataRight): Ruling[] {
    const own = zonesAt(this.zones, path).flatMap((zone) => this.rulings(zone, right));
    return [...own, ...asOfToday(this.today?.rulingsAt(path, right) ?? [])];
  }

  require(paths: readonly FieldPath[], right: DataRight): void {
    for (const path of paths) enforce(this.rulingsAt(path, right));
  }

  /** Whether the value at a path is itself hidden, and not only something inside it. */
  hidesValueAt(path: FieldPath): boolean {
    const depth = path.filter((step) => typeof step === 'string').length;
    return this.hiddenAt([path]).some((zone) => zone.path.length <= depth);
  }

  /** For a document that replaces none: a guarded field that it lacks asks for no right. */
  requireToCreate(document: Document): void {
    const isHeld = (zone: GuardedZone): boolean => keepZones(document, this.zones, [zone]).size > 1;
    for (const zone of this.zones) if (!zone.entersArrays || isHeld(zone)) enforce(this.rulings(zone, 'write'));
  }

  /** A zone is reached through those around it, each of which has to grant the same right, or the right to traverse. */
  private rulings(zone: GuardedZone, right: DataRight): Ruling[] {
    const { volume, caller, path } = this.table;
    const around = this.zones.filter((outer) => outer !== zone && startsWithPath(zone.path, outer.path));
    const passing = (rulingsFor: (right: DataRight | 'traverse') => readonly Ruling[]): readonly Ruling[] => {
      const direct = rulingsFor(right);
      return allAllow(direct) ? direct : rulingsFor('traverse');
    };
    const verdictOn = (tags: readonly string[], asked: DataRight | 'traverse') =>
      volume.policyVerdict(caller, tags, `${asked}db`, path);
    const outerTags = [...this.tableTags(), ...around.flatMap(({ rules }) => rules.tags ?? [])];
    const { tags: ownTags = [] } = zone.rules;
    const verdict = verdictOn(ownTags.length > 0 ? ownTags : outerTags, right);
    const byPolicy = [
      ...(ownTags.length > 0 ? passing((asked) => verdictOn(outerTags, asked).rulings) : []),
      ...verdict.rulings,
    ];
    if (!verdict.dataAcesCount) return byPolicy;
    const onTheWay = around.flatMap((outer) => passing((asked) => [this.aceRuling(outer, asked)]));
    return [...byPolicy, this.aceRuling(zone, right), ...onTheWay];
  }

  /** A field takes each ACE that it lacks from the nearest zone around it. */
  private aceRuling(zone: GuardedZone, right: DataRight | 'traverse'): Ruling {
    const name = `${right}perm` as const;
    const { rules, label } =
      innermost(
        this.zones.filter((each) => each.rules[name] !== undefined),
        zone.path,
      ) ?? zone;
    return aceRuling(rules[name] ?? '', this.table.caller, `the ${name} of ${label}`, this.table.path);
  }
}
