// What the manifest code must know of the commands: their names, their parameters, and the keys of a manifest, which
// are those parameters. This layer cannot import the commands, so commands/apply/schema.ts supplies the values.

/** The words of each command that a plan can run. */
export type CommandName =
  | 'cluster create'
  | 'role set'
  | 'import'
  | `security policy ${'create' | 'modify'}`
  | `schedule ${'create' | 'modify' | 'remove'}`
  | `volume ${'create' | 'modify' | 'mount' | 'unmount' | 'move' | 'remove'}`
  | `fs -${'mkdir' | 'rmdir' | 'chmod' | 'chown' | 'setfattr'}`
  | `mfs -${'setace' | 'delace' | 'setaudit' | 'setcompression'}`
  | `${'table' | 'table cf' | 'stream' | 'stream topic'} ${'create' | 'edit' | 'delete'}`
  | `table cf colperm ${'set' | 'delete'}`
  | `table index ${'add' | 'remove'}`
  | 'stream produce'
  | 'table changelog add'
  | `${'table' | 'stream'} replica autosetup`
  | `${LinkCommands} ${'edit' | 'pause' | 'resume' | 'remove'}`;

/** The groups of commands that manage a replica or a changelog. */
export type LinkCommands = 'table replica' | 'stream replica' | 'table changelog';

/** The part of a parameter's type that is used here. The core's `ParamType` explains the members. */
export interface ValueType {
  readonly placeholder?: string;
  readonly isList?: true;
  readonly isBoolean?: boolean;
  readonly refersTo?: string;
  readonly completes?: string | readonly string[];
  parse(text: string, context: { readonly workingDirectory: string; warn(text: string): void }): unknown;
}

export interface Param {
  readonly type: ValueType;
  readonly required?: true;
  readonly operand?: string;
  readonly many?: true;
  readonly conflicts?: readonly string[];
}

export type Params = Readonly<Record<string, Param>>;

export type ListName = 'families' | 'columns' | 'indexes' | 'topics' | 'replicas' | 'changelogs';
export type Section = 'roles' | 'policies' | 'schedules' | 'volumes' | 'directories' | 'tables' | 'streams';

/** One kind of thing that a manifest declares, such as a volume or an index. */
export interface Kind {
  readonly noun: string;
  /** The key that tells one from another. */
  readonly key: string;
  readonly params: Params;
  readonly lists?: Readonly<Partial<Record<ListName, Kind>>>;
  /** A key that no flag stands for. */
  readonly extra?: 'data' | 'rules';
  /** The flags of its command that a file cannot hold, with what to do instead. */
  readonly refused?: Readonly<Record<string, string>>;
}

export interface Schema {
  readonly commands: Readonly<Record<CommandName, { readonly dialect: string; readonly params: Params }>>;
  readonly sections: Readonly<Record<Section, Kind>>;
  /** The kinds in the lists of a table or a stream. */
  readonly nested: Readonly<Record<'family' | 'column' | 'index' | 'topic' | 'replica' | 'changelog', Kind>>;
  /** The flags that say how starting data is read. */
  readonly dataParams: Readonly<Record<'table' | 'topic', Params>>;
}
