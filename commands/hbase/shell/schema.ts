import { Errno, invalid, MaprError } from '../../../src/base/errors.ts';
import { didYouMean } from '../../../src/base/suggest.ts';
import { compareText } from '../../../src/base/text.ts';
import { createBinaryTable, type FamilySpec, isEnabled } from '../../../src/datasets/cells/admin.ts';
import { toBuffer } from '../../../src/datasets/cells/bytes.ts';
import { MAX_KEY_BYTES } from '../../../src/datasets/cells/cell.ts';
import { createFamily, deleteFamily, editFamily } from '../../../src/datasets/table/families.ts';
import { inSplitOrder } from '../../../src/datasets/table/regions/keys.ts';
import { countRegions } from '../../../src/datasets/table/regions/records.ts';
import type { Table } from '../../../src/datasets/table/table.ts';
import type { Argument, Options } from '../../../src/query/ruby/argument.ts';
import { describeFamily, FAMILY_OPTIONS, readFamily } from './families.ts';
import type { Verb } from './verb.ts';

const CREATE_OPTIONS = ['SPLITS', 'BULKLOAD'] as const;
/** HBase passes over an unknown option, but a typo in one of these would silently drop cells. */
const RETENTION_OPTIONS = ['VERSIONS', 'MIN_VERSIONS', 'TTL'];
const ALTER_OPTIONS = ['METHOD', 'delete', 'BULKLOAD'] as const;

/** Reads `'f'` or `{NAME => 'f', ...}`, or else options of the table. `ignored` gets a line for each that is unknown. */
function readSpec<Key extends string>(
  spec: Argument,
  tableOptions: readonly Key[],
  ignored: string[],
): { family?: FamilySpec; options?: Options<Key> } {
  if (spec.kind !== 'hash') return { family: readFamily(spec) };
  const name = spec.options(['NAME'], () => {}).NAME;
  if (!name)
    return {
      options: spec.options(tableOptions, (key) => ignored.push(`An argument ignored (unknown or overridden): ${key}`)),
    };
  const options = spec.options([...FAMILY_OPTIONS, ...tableOptions], (key) => {
    const slip = didYouMean(key, RETENTION_OPTIONS, '');
    if (slip) throw spec.fault(`Unknown argument for column family ${name.text()}: ${key}`, slip);
    ignored.push(`Unknown argument ignored for column family ${name.text()}: ${key}`);
  });
  return { family: readFamily(name, options), options };
}

function readSplits(list: Argument): Buffer[] {
  const keys = list.list().map((key) => {
    const { length } = key.bytes();
    if (length > 0 && length <= MAX_KEY_BYTES) return toBuffer(key.bytes());
    throw key.fault('a split key has from 1 byte to 64 KB');
  });
  return inSplitOrder(keys, 'binary');
}

function needsFamily(): MaprError {
  return invalid('Table must have at least one column family', "name one, as in create '/tmp/t1', 'f'");
}

function addOrEdit(table: Table, { cfname, settings }: FamilySpec): void {
  if (table.current().definition.families.some((family) => family.cfname === cfname))
    editFamily(table, cfname, settings);
  else createFamily(table, { cfname, settings, force: false });
}

export const SCHEMA_VERBS: readonly Verb[] = [
  {
    name: 'create',
    usage: 'TABLE, FAMILY...[, {SPLITS => [KEY...]}]',
    summary: 'Create a binary table',
    options: [...FAMILY_OPTIONS, ...CREATE_OPTIONS],
    examples: [
      "create '/tmp/t1', 'f', {NAME => 'g', VERSIONS => 3}",
      "t = create '/tmp/t2', 'f', SPLITS => ['g', 'p']",
    ],
    yieldsTable: true,
    read(args, shell) {
      const name = args.next('table').text();
      const ignored: string[] = [];
      const specs = args
        .all()
        .flatMap((each) => each.list())
        .map((spec) => readSpec(spec, CREATE_OPTIONS, ignored));
      const families = specs.flatMap(({ family }) => family ?? []);
      const splits = specs.flatMap(({ options }) => (options?.SPLITS ? readSplits(options.SPLITS) : []));
      const bulkload = specs.some(({ options }) => options?.BULKLOAD?.boolean());
      if (families.length === 0) throw needsFamily();
      return () => {
        const { tables } = shell.context.cluster;
        const path = shell.names.pathOf(name);
        if (tables.find(path))
          throw new MaprError(Errno.exists, `Table already exists: ${name}!`, {
            hint: 'choose another name, or use alter',
          });
        createBinaryTable(tables, path, families, { splits: inSplitOrder(splits, 'binary'), attributes: { bulkload } });
        return {
          kind: 'text',
          lines: [...ignored, shell.footer(0), `Hbase::Table - ${name}`],
          rows: [{ created: path }],
        };
      };
    },
  },
  {
    name: 'alter',
    usage: 'TABLE, FAMILY...',
    summary: 'Add families, change the settings that are named, or delete families with their data',
    options: [...FAMILY_OPTIONS, 'METHOD', 'BULKLOAD'],
    examples: ["alter '/tmp/t1', 'h', {NAME => 'f', TTL => 3600}", "alter '/tmp/t1', NAME => 'h', METHOD => 'delete'"],
    read(args, shell) {
      const name = args.next('table').text();
      const ignored: string[] = [];
      const steps = [args.next('family'), ...args.all()]
        .flatMap((each) => each.list())
        .map((spec) => {
          const { family, options } = readSpec(spec, ALTER_OPTIONS, ignored);
          const isDeleted = options?.METHOD?.choice(['DELETE', 'TABLE_ATT']) === 'DELETE';
          if (isDeleted && !family) throw spec.fault('NAME parameter missing for delete method');
          const deleted = isDeleted ? family?.cfname : options?.delete?.text();
          return { deleted, kept: isDeleted ? undefined : family, bulkload: options?.BULKLOAD?.boolean() };
        });
      return () => {
        const table = shell.table(name, `Can't find a table: ${name}`);
        const regions = table.change('DB_TABLEMODIFY', (write, { ino }) => {
          for (const { deleted, kept, bulkload } of steps) {
            if (deleted !== undefined) deleteFamily(table, deleted);
            if (kept) addOrEdit(table, kept);
            if (bulkload !== undefined) shell.context.cluster.tables.edit(table.path, { attributes: { bulkload } });
          }
          const deletes = steps.some(({ deleted }) => deleted !== undefined);
          if (deletes && table.current().definition.families.length === 0)
            throw needsFamily().with({ hint: 'add another first, or drop the table' });
          return countRegions(write.db, ino);
        });
        const progress = [
          'Updating all regions with the new schema...',
          `${regions}/${regions} regions updated.`,
          'Done.',
        ];
        return shell.done([...ignored, ...progress]);
      };
    },
  },
  {
    name: 'describe',
    aliases: ['desc'],
    usage: 'TABLE',
    summary: "Show a table's families",
    examples: ["describe '/tmp/t1'"],
    read(args, shell) {
      const name = args.next('table').text();
      return () => {
        const table = shell.table(name);
        const rows = table
          .describe()
          .definition.families.toSorted((a, b) => compareText(a.cfname, b.cfname))
          .map(describeFamily);
        const families = rows.map((row) => Object.entries(row).map(([key, value]) => `${key} => '${value}'`));
        const lines = [
          `Table ${name} is ${isEnabled(table) ? 'ENABLED' : 'DISABLED'}`,
          name,
          'COLUMN FAMILIES DESCRIPTION',
          ...families.map((pairs) => `{${pairs.join(', ')}}`),
          shell.footer(rows.length),
        ];
        return { kind: 'text', lines, rows };
      };
    },
  },
];
