import { Errno, MaprError } from '../../../src/base/errors.ts';
import type { Context } from '../../../src/core/context.ts';
import type { Output, Row } from '../../../src/core/output.ts';
import type { Session } from '../../../src/core/session.ts';
import { memoryOf } from '../../../src/core/shell-state.ts';
import { Cells } from '../../../src/datasets/cells/cells.ts';
import { TableNames } from '../../../src/datasets/cells/table-names.ts';
import type { Table } from '../../../src/datasets/table/table.ts';
import type { Arguments } from '../../../src/query/ruby/argument.ts';
import type { Literal } from '../../../src/query/ruby/parse.ts';

/** A command of the HBase shell. */
export interface Verb {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** The words TABLE, ROW and COLUMN in it also tell Tab what to offer. */
  readonly usage: string;
  readonly summary: string;
  readonly options?: readonly string[];
  /** They run in order, after the first example of `create`. */
  readonly examples: readonly string[];
  /** Its result is the table, which a variable can keep. */
  readonly yieldsTable?: true;
  /** Checks what was typed, and returns the work, which starts only if no argument is left over. */
  read(args: Arguments, shell: Shell): () => Output;
}

interface ShellMemory {
  readonly variables: Map<string, Literal>;
  statementsRun: number;
  stopsAtFailure: boolean;
  endsInFailure?: boolean;
}

export function shellMemory(session: Session): ShellMemory {
  return memoryOf(session.state, 'hbase', () => ({ variables: new Map(), statementsRun: 0, stopsAtFailure: false }));
}

export function tableNames({ cluster, session }: Context): TableNames {
  return new TableNames(() => cluster.volumes, session.state.workingDirectory);
}

/** What one statement works with. */
export class Shell {
  readonly names: TableNames;
  private readonly started = Date.now();

  constructor(readonly context: Context) {
    this.names = tableNames(context);
  }

  /** HBase words a missing table differently from one command to another. */
  table(name: string, missing = `Unknown table ${name}!`): Table {
    const { tables } = this.context.cluster;
    const path = this.names.pathOf(name);
    const table = tables.find(path);
    if (!table) throw new MaprError(Errno.notFound, missing, { hint: tables.hintFor(path) });
    table.requireBinary(table.current());
    return table;
  }

  cells(name: string): Cells {
    return new Cells(this.table(name));
  }

  footer(rowCount: number): string {
    return `${rowCount} row(s) in ${((Date.now() - this.started) / 1000).toFixed(4)} seconds`;
  }

  /** The result of a command that lists no rows. */
  done(lines: readonly string[] = [], facts?: Row): Output {
    return { kind: 'text', lines: [...lines, this.footer(0)], rows: facts ? [facts] : [] };
  }
}
