import { posix } from 'node:path';
import { Errno, hasId } from '../../../src/base/errors.ts';
import { compareText } from '../../../src/base/text.ts';
import { type Output, say } from '../../../src/core/output.ts';
import { dropDisabled, isEnabled, setEnabled } from '../../../src/datasets/cells/admin.ts';
import { fromBuffer, showBytes } from '../../../src/datasets/cells/bytes.ts';
import { packRegions, splitsOf } from '../../../src/datasets/table/regions/manage.ts';
import { Table } from '../../../src/datasets/table/table.ts';
import { regexPattern } from '../../../src/ojai/patterns.ts';
import { isGlob, nameMatcher } from '../../../src/storage/files/glob.ts';
import { isDirectory, type Node } from '../../../src/storage/files/namespace.ts';
import type { Shell, Verb } from './verb.ts';

/** For a command whose only argument is the table. */
function onTable(name: string, summary: string, run: (shell: Shell, table: string) => Output): Verb {
  const read: Verb['read'] = (args, shell) => {
    const table = args.next('table').text();
    return () => run(shell, table);
  };
  return { name, usage: 'TABLE', summary, examples: [`${name} '/tmp/t1'`], read };
}

function administered(shell: Shell, name: string): Table {
  return shell.table(name, `Table ${name} does not exist.`);
}

function switching(isWanted: boolean): (shell: Shell, name: string) => Output {
  return (shell, name) => {
    setEnabled(administered(shell, name), isWanted);
    return shell.done();
  };
}

function asking(isWanted: boolean): (shell: Shell, name: string) => Output {
  return (shell, name) => {
    const enabled = isEnabled(shell.table(name));
    return shell.done([String(enabled === isWanted)], { enabled });
  };
}

export function isBinaryTable({ context }: Shell, node: Node | undefined): boolean {
  return node?.inode.kind === 'table' && new Table(node, context.cluster.caller).current().definition.type === 'binary';
}

/** HBase takes a regular expression, and the vendor a path, so a name may fit either way. */
function matcherOf(pattern: string): (name: string) => boolean {
  const fitsGlob = isGlob(pattern) ? nameMatcher(pattern) : (name: string) => name === pattern;
  try {
    const regex = regexPattern(pattern);
    return (name) => fitsGlob(name) || regex.fits(name);
  } catch (error) {
    if (hasId(error, Errno.invalid) && pattern.includes('*')) return fitsGlob;
    throw error;
  }
}

function tablesLike(shell: Shell, pattern: string | undefined): string[] {
  const { names, context } = shell;
  const { namespace } = context.cluster;
  const tablesIn = (directory: Node | undefined): Node[] =>
    directory ? namespace.list(directory).filter((node) => isBinaryTable(shell, node)) : [];
  if (!pattern?.includes('/')) {
    const all = [...tablesIn(namespace.find(names.defaultDirectory)).map(({ name }) => name), ...names.mapped];
    const present = [...new Set(all)].filter((name) => isBinaryTable(shell, namespace.find(names.pathOf(name))));
    return (pattern ? present.filter(matcherOf(pattern)) : present).sort(compareText);
  }
  const path = names.pathOf(pattern);
  const whole = namespace.find(path);
  if (whole && isDirectory(whole)) return tablesIn(whole).map((node) => node.path);
  const fits = matcherOf(posix.basename(path));
  return tablesIn(namespace.requireDirectory(posix.dirname(path))).flatMap((node) =>
    fits(node.name) ? node.path : [],
  );
}

export const TABLE_VERBS: readonly Verb[] = [
  {
    name: 'list',
    usage: '[TABLE]',
    summary: 'List the binary tables in a directory, or those whose name fits a pattern',
    examples: ["list '/tmp'", "list '/tmp/t.*'"],
    read(args, shell) {
      const pattern = args.optional()?.text();
      return () => {
        const found = tablesLike(shell, pattern);
        return {
          kind: 'text',
          lines: ['TABLE', ...found, shell.footer(found.length)],
          rows: found.map((table) => ({ table })),
        };
      };
    },
  },
  onTable('exists', 'Say whether a table exists', (shell, name) => {
    const exists = shell.context.cluster.tables.find(shell.names.pathOf(name)) !== undefined;
    return shell.done([`Table ${name} does ${exists ? '' : 'not '}exist`], { exists });
  }),
  {
    ...onTable('get_table', 'Take a table, for a variable to keep', (shell, name) =>
      say(`Hbase::Table - ${name}`, { table: shell.table(name).path }),
    ),
    examples: ["t = get_table '/tmp/t1'", "t.put 'r1', 'f:a', 'one'", 't.scan'],
    yieldsTable: true,
  },
  onTable('get_splits', "List the keys at which a table's regions are cut", (shell, name) => {
    const keys = splitsOf(shell.table(name)).map((key) => showBytes(fromBuffer(key)));
    return {
      kind: 'text',
      lines: [`Total number of splits = ${keys.length + 1}`, ...keys],
      rows: keys.map((key) => ({ key })),
    };
  }),
  {
    ...onTable('truncate', 'Delete every cell, and keep the families, permissions and regions', (shell, name) => {
      shell.cells(name).truncate();
      return shell.done([`Truncating '${name}' table (it may take a while):`]);
    }),
    aliases: ['truncate_preserve'],
  },
  {
    ...onTable('major_compact', 'Free the space of expired cells', (shell, name) => {
      packRegions(shell.table(name), undefined);
      return shell.done();
    }),
    aliases: ['compact'],
  },
  onTable('disable', 'Close a table to reads and writes', switching(false)),
  onTable('enable', 'Open a disabled table', switching(true)),
  onTable('is_disabled', 'Print true if a table is disabled', asking(false)),
  onTable('is_enabled', 'Print true if a table is enabled', asking(true)),
  {
    ...onTable('drop', 'Delete a disabled table, with all its cells', (shell, name) => {
      dropDisabled(shell.context.cluster.tables, administered(shell, name));
      return shell.done();
    }),
    examples: ["disable '/tmp/t1'", "drop '/tmp/t1'"],
  },
];
