// Holds the settings that a shell or a script keeps between commands.
export type View = 'json' | 'table';

/** The state is plain data, so that it can move to another thread. */
export interface ShellState {
  /** The profile is undefined until the first command has looked it up. */
  profile?: string | undefined;
  workingDirectory: string;
  pretty: boolean;
  withTags: boolean;
  view: View;
  /** If this is set, `create` makes tables that keep their keys in the order written. */
  insertionOrder: boolean;
  /** The last `tableoptions` failed, so `insertionOrder` may not be what was meant. */
  lacksTableOptions?: boolean;
  tracesSql: boolean;
  hasEnded: boolean;
  /** maprlite passes on this exit status of a program that ran in its place. */
  exitStatus?: number;
  /** See `memoryOf`. */
  readonly memory: Map<string, unknown>;
}

export function newShellState(workingDirectory: string): ShellState {
  return {
    workingDirectory,
    pretty: false,
    withTags: true,
    view: 'json',
    insertionOrder: false,
    tracesSql: false,
    hasEnded: false,
    memory: new Map(),
  };
}

/** Returns the state that one module, such as a shell's language, keeps between commands. It must be plain data. */
export function memoryOf<T>({ memory }: ShellState, name: string, initial: () => T): T {
  if (!memory.has(name)) memory.set(name, initial());
  return memory.get(name) as T;
}
