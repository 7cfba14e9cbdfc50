// Defines the fields of maprcli's listings, and the flags that select, filter, sort and page their rows.
import { invalid, invalidAt } from '../base/errors.ts';
import { didYouMean } from '../base/suggest.ts';
import { quote } from '../base/text.ts';
import { type ParamType, param } from './command.ts';
import { compareCells, parseFilter } from './listing-filter.ts';
import type { Cell, Output } from './output.ts';
import { choice, commaList, integer } from './param-types.ts';

/** A field is one column of a listing. It is computed only if it is shown, filtered on or sorted by. */
export interface Field<Item> {
  readonly name: string;
  readonly short?: string;
  /** This is the field's name for -sortby, where that differs. */
  readonly sortKey?: string;
  readonly isNumeric?: boolean;
  /** The field's items are joined by commas, and a filter matches any one of them. */
  readonly isList?: boolean;
  /** Undefined leaves the field out of the row. */
  get(item: Item): Cell | undefined;
  /** Returns the value to filter and sort by, where it is not the one shown, such as a date's milliseconds. */
  compared?(item: Item): Cell;
}

/** The type of -columns also holds the fields that a terminal shows by default. */
export interface GlanceType<T = unknown> extends ParamType<T> {
  readonly glance: readonly string[] | undefined;
}

export interface ShowArgs<Item> {
  readonly columns?: readonly Field<Item>[];
  readonly output?: 'terse' | 'verbose';
  readonly filter?: (item: Item) => boolean;
  readonly sortby?: Field<Item>;
  readonly sortorder?: 'asc' | 'desc';
  readonly start?: number;
  readonly limit?: number;
}

/** A listing has the fields of one kind of row, and the flags that select, filter, sort and page the rows. */
export class Listing<Item> {
  constructor(
    private readonly fields: readonly Field<Item>[],
    private readonly glance?: readonly string[],
  ) {}

  get filterType(): ParamType<(item: Item) => boolean> {
    return {
      placeholder: 'filter',
      parse: (typed) => {
        const terms = parseFilter(typed, (name) => this.find(name)?.isNumeric === true).map((term) => {
          const field = this.find(term.field);
          if (!field)
            throw invalidAt(typed, term.offset, `unknown field ${quote(term.field)}`, this.hintFor(term.field));
          return (item: Item) =>
            term.accepts(field.isList ? String(field.get(item) ?? '').split(',') : (field.compared ?? field.get)(item));
        });
        return (item) => terms.every((accepts) => accepts(item));
      },
    };
  }

  /** These parameters suit a command that shows one row. */
  get infoParams() {
    const columns: GlanceType<Field<Item>[]> = { ...commaList(this.fieldType), glance: this.glance };
    return {
      columns: param(columns, 'The fields to show, by long or short name; all shows every one'),
      output: param(choice('terse', 'verbose'), 'terse prints the short field names', { default: 'verbose' }),
    };
  }

  get listParams() {
    return {
      ...this.infoParams,
      filter: param(this.filterType, "Only the rows that match, as in '[name==a*]and[size>=10]'"),
      sortby: param(this.fieldType, 'The field to sort by'),
      sortorder: param(choice('asc', 'desc'), 'The direction of the sort', { default: 'asc' }),
      start: param(integer(0), 'How many rows to skip', { default: '0', isPageStart: true }),
      limit: param(integer(0), 'The most rows to show'),
    };
  }

  fieldsNamed(...names: string[]): Field<Item>[] {
    return this.fields.filter(({ name }) => names.includes(name));
  }

  show(items: readonly Item[], args: ShowArgs<Item>): Output {
    const { filter, sortby, start = 0, limit = Number.POSITIVE_INFINITY } = args;
    let chosen = items.filter((item) => filter?.(item) ?? true);
    if (sortby) {
      const keyed = chosen.map((item) => ({ item, key: (sortby.compared ?? sortby.get)(item) ?? '' }));
      chosen = keyed.sort((a, b) => compareCells(a.key, b.key, sortby.isNumeric === true)).map(({ item }) => item);
    }
    if (args.sortorder === 'desc') chosen.reverse();
    const columns = !args.columns || args.columns.includes(ALL) ? this.fields : args.columns;
    const cellsOf = (item: Item): [string, Cell][] =>
      columns.flatMap((field): [string, Cell][] => {
        const cell = field.get(item);
        return cell === undefined ? [] : [[args.output === 'terse' ? (field.short ?? field.name) : field.name, cell]];
      });
    const rows = chosen.slice(start, start + limit).map((item) => Object.fromEntries(cellsOf(item)));
    return {
      kind: 'rows',
      rows,
      glance: args.columns || !('start' in args) || args.output === 'terse' ? undefined : this.glance,
    };
  }

  private get fieldType(): ParamType<Field<Item>> {
    return {
      placeholder: 'field',
      completes: this.fields.map(({ name }) => name),
      parse: (name) => {
        const field = name === ALL.name ? ALL : this.find(name);
        if (field) return field;
        throw invalid(`unknown field ${quote(name)}`, this.hintFor(name));
      },
    };
  }

  private find(typed: string): Field<Item> | undefined {
    const wanted = typed.toLowerCase();
    return this.fields.find(({ name, short, sortKey }) => [name.toLowerCase(), short, sortKey].includes(wanted));
  }

  private hintFor(name: string): string {
    return didYouMean(
      name,
      this.fields.map((field) => field.name),
      'run the command with -json to see every field',
    );
  }
}

const ALL: Field<unknown> = { name: 'all', get: () => undefined };
