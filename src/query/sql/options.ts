import { didYouMean } from '../../base/suggest.ts';
import { quote } from '../../base/text.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { Config } from '../../storage/node/config.ts';
import { notValid } from './errors.ts';

const SWITCH = ['false', 'true'];

/** The values that each option takes. The first is its default. */
const OPTIONS = {
  'store.format': ['parquet', 'json', 'csv', 'csvh', 'tsv', 'psv', 'maprdb'],
  'store.parquet.compression': ['snappy', 'gzip', 'zstd', 'none'],
  'store.text.writer.add_header': ['true', 'false'],
  'store.json.all_text_mode': SWITCH,
  'store.json.read_numbers_as_double': SWITCH,
  'store.json.reader.skip_invalid_records': SWITCH,
  'store.json.reader.allow_escape_any_char': SWITCH,
  'store.json.reader.allow_nan_inf': ['true', 'false'],
  'store.table.use_schema_file': SWITCH,
  'drill.exec.functions.cast_empty_string_to_null': SWITCH,
} satisfies Record<string, readonly string[]>;

export type OptionName = keyof typeof OPTIONS;

export const OPTION_NAMES = Object.keys(OPTIONS) as OptionName[];

/** ALTER SYSTEM keeps its values among the cluster's settings. */
const CONFIG_PREFIX = 'drill.options.';

export function optionNamed(typed: string): OptionName {
  const name = OPTION_NAMES.find((known) => known === typed.toLowerCase());
  if (name) return name;
  throw notValid(
    `The option '${typed}' does not exist.`,
    didYouMean(typed, OPTION_NAMES, 'docs/sql.md lists the options'),
  );
}

/** The options of a session, over those of the cluster. */
export class Options {
  constructor(
    private readonly cluster: Cluster,
    private readonly ofSession: Map<string, string>,
  ) {}

  get(name: OptionName): string {
    // The shell leaves this value after a SET that failed.
    if (this.ofSession.get(name) === '')
      throw notValid(`the last attempt to set ${name} failed`, 'SET it again, or RESET it');
    const known: readonly string[] = OPTIONS[name];
    const value = this.ofSession.get(name) ?? new Config(this.cluster.volumes).load().get(CONFIG_PREFIX + name);
    return known.find((each) => each === value) ?? known[0] ?? '';
  }

  isOn(name: OptionName): boolean {
    return this.get(name) === 'true';
  }

  /** Without a value, it resets them. */
  set(names: readonly OptionName[], typed: string | undefined, isSystem: boolean): void {
    const value = typed?.toLowerCase();
    for (const name of names) {
      if (value !== undefined && !OPTIONS[name].includes(value))
        throw notValid(`${name} cannot be ${quote(value)}`, `use one of ${OPTIONS[name].join(', ')}`);
      if (isSystem) continue;
      if (value === undefined) this.ofSession.delete(name);
      else this.ofSession.set(name, value);
    }
    if (!isSystem) return;
    const values = new Map(names.map((name) => [CONFIG_PREFIX + name, value ?? OPTIONS[name][0] ?? '']));
    new Config(this.cluster.volumes).save(this.cluster.caller, values);
  }
}
