// The definition of a table: its attributes, column families and ACEs. The keys are maprcli's flags, and they are
// stored, so none may be renamed.

export type TableType = 'json' | 'binary';

/** The ACEs that govern a table itself. */
export const TABLE_ACES = [
  'adminaccessperm',
  'createrenamefamilyperm',
  'deletefamilyperm',
  'bulkloadperm',
  'indexperm',
  'packperm',
  'replperm',
  'splitmergeperm',
] as const;

/** The ACEs of a family, by type of table. A table holds a default for each, as `default<name>`. */
export const FAMILY_ACES = {
  json: ['readperm', 'writeperm', 'traverseperm', 'appendperm', 'compressionperm', 'memoryperm'],
  binary: ['readperm', 'writeperm', 'appendperm', 'versionperm', 'compressionperm', 'memoryperm'],
} as const;

export const COLUMN_ACES = {
  json: ['readperm', 'writeperm', 'traverseperm'],
  binary: ['readperm', 'writeperm', 'appendperm'],
} as const;

export type TableAce = (typeof TABLE_ACES)[number];
export type FamilyAce = (typeof FAMILY_ACES)[TableType][number];
export type TableAces = Readonly<Partial<Record<TableAce | `default${FamilyAce}`, string>>>;

export interface TableAttributes {
  readonly autosplit: boolean;
  readonly bulkload: boolean;
  readonly insertionorder: boolean;
  readonly regionsizemb: number;
  readonly metricsinterval: number;
  readonly deletettl?: number;
}

/** The ACEs and the security policies that protect part of a table's data. */
export interface DataRules extends Readonly<Partial<Record<(typeof COLUMN_ACES)[TableType][number], string>>> {
  readonly tags?: readonly string[] | undefined;
}

/** A field with rules of its own, from the top of the document; in a binary table, one column. */
export interface Column extends DataRules {
  readonly path: readonly string[];
}

export interface FamilySettings extends DataRules, Readonly<Partial<Record<FamilyAce, string>>> {
  readonly minversions: number;
  readonly maxversions: number;
  /** Seconds; 0 is forever. */
  readonly ttl: number;
  readonly inmemory: boolean;
  readonly compression: string;
  /** Hints that only the HBase shell sets and shows. */
  readonly blocksize?: number;
  readonly bloomfilter?: string;
}

export interface Family extends FamilySettings {
  readonly cfname: string;
  /** The field that a JSON family holds; empty for the default family and in binary tables. */
  readonly path: readonly string[];
  readonly columns?: readonly Column[];
}

/** The run-time state of a binary table, which a copy does not inherit. */
export interface BinaryState {
  readonly isDisabled?: boolean;
  /** Some cell was given a TTL of its own. */
  readonly hasCellTtl?: boolean;
  /** The latest timestamp that a clock which was set ahead has given to a cell. */
  readonly setAhead?: number;
  /** A time at which writes came faster than one a millisecond, and the timestamp that they had reached. */
  readonly clockLead?: readonly [since: number, ahead: number];
}

export interface TableDefinition {
  readonly type: TableType;
  readonly attributes: TableAttributes;
  readonly aces: TableAces;
  readonly families: readonly Family[];
  readonly state?: BinaryState | undefined;
}

export const DEFAULT_FAMILY = 'default';
/** How a TTL of 0 is shown, and the highest number that a setting takes. */
export const FOREVER = 2147483647;

export const DEFAULT_ATTRIBUTES: TableAttributes = {
  autosplit: true,
  bulkload: false,
  insertionorder: false,
  regionsizemb: 4096,
  metricsinterval: 60,
};

const DEFAULT_FAMILY_SETTINGS = {
  minversions: 0,
  maxversions: 1,
  ttl: 0,
  inmemory: false,
};

export function aceNamesOf(type: TableType): (keyof TableAces)[] {
  return [...TABLE_ACES, ...FAMILY_ACES[type].map((name) => `default${name}` as const)];
}

export function newFamily(
  { type, aces }: Pick<TableDefinition, 'type' | 'aces'>,
  cfname: string,
  path: readonly string[],
  compression: string,
): Family {
  const inherited = Object.fromEntries(FAMILY_ACES[type].map((name) => [name, aces[`default${name}`]]));
  return { cfname, path, ...DEFAULT_FAMILY_SETTINGS, compression, ...inherited };
}
