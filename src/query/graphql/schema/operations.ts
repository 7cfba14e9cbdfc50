// Builds the executable GraphQL schema, with its queries and mutations, from a model.
import type {
  GraphQLFieldConfig,
  GraphQLObjectType,
  GraphQLOutputType,
  GraphQLResolveInfo,
  GraphQLSchema,
} from 'graphql';
import { once } from '../../../base/lazy.ts';
import type { Document } from '../../../ojai/document.ts';
import { type Arguments, atLeast, type Input, queryOf, whereOf } from '../conditions.ts';
import { graphql } from '../library.ts';
import { hasTable, type Model, type TableType } from '../model/model.ts';
import { operationNamesOf, typeNamesOf } from '../model/names.ts';
import type { Reads } from '../reads.ts';
import { create, remove, update } from '../writes.ts';
import { Types } from './types.ts';

type Fields = Record<string, GraphQLFieldConfig<unknown, Reads>>;

interface PageArguments extends Arguments {
  readonly page: number;
  readonly perPage: number;
  readonly sortOptions?: readonly Input[] | null;
}

const PER_PAGE = 50;

function list(type: TableType, args: Arguments, reads: Reads, info: GraphQLResolveInfo): Document[] {
  reads.budget.check();
  const found = reads.list(type, queryOf(type, args, reads.budget.room(info)));
  reads.budget.spendOnObjects(found.length, info);
  return found;
}

function count(type: TableType, args: Arguments, reads: Reads): number {
  reads.budget.check();
  return reads.documents(type).count({ where: whereOf(type, args) });
}

/** GraphQL calls the functions only for the fields that were asked for. */
function page(type: TableType, args: PageArguments, reads: Reads): object {
  const [page, perPage] = [atLeast(1, 'page', args.page), atLeast(1, 'perPage', args.perPage)];
  const offset = Math.min((page - 1) * perPage, Number.MAX_SAFE_INTEGER);
  const window = { ...args, orderBy: args.sortOptions, offset, limit: perPage };
  const total = once(() => count(type, args, reads));
  return {
    page,
    perPage,
    total,
    pages: () => Math.ceil(total() / perPage),
    results: (_: unknown, __: unknown, info: GraphQLResolveInfo) => list(type, window, reads, info),
  };
}

function nonNullList(type: GraphQLObjectType | ReturnType<Types['scalar']>): GraphQLOutputType {
  const { GraphQLList, GraphQLNonNull } = graphql();
  return new GraphQLNonNull(new GraphQLList(new GraphQLNonNull(type)));
}

function queriesOf(type: TableType, types: Types): Fields {
  const { GraphQLNonNull, GraphQLObjectType, GraphQLInt, GraphQLString } = graphql();
  const names = operationNamesOf(type.name, type.table.plural);
  const [number, results] = [{ type: new GraphQLNonNull(GraphQLInt) }, { type: nonNullList(types.object(type)) }];
  const pageFields = { results, page: number, perPage: number, pages: number, total: number };
  return {
    [names.one]: {
      type: types.object(type),
      args: { id: { type: new GraphQLNonNull(GraphQLString) } },
      resolve(_, { id }, reads, info) {
        reads.budget.spendOnObjects(1, info);
        return reads.require(type, id);
      },
    },
    [names.list]: {
      ...results,
      args: types.listArguments(type),
      resolve: (_, args, reads, info) => list(type, args, reads, info),
    },
    [names.total]: {
      ...number,
      args: types.filterArguments(type),
      resolve: (_, args, reads) => count(type, args, reads),
    },
    [names.page]: {
      type: new GraphQLNonNull(new GraphQLObjectType({ name: typeNamesOf(type.name).page, fields: pageFields })),
      args: {
        page: { ...number, defaultValue: 1 },
        perPage: { ...number, defaultValue: PER_PAGE },
        ...types.filterArguments(type),
        sortOptions: { type: types.order(type) },
      },
      resolve: (_, args, reads) => page(type, args, reads),
    },
  };
}

function mutationsOf(type: TableType, types: Types): Fields {
  const { GraphQLNonNull, GraphQLBoolean, GraphQLString } = graphql();
  const names = operationNamesOf(type.name, type.table.plural);
  const writing = (write: typeof create): Fields[string] => ({
    type: types.object(type),
    args: { [names.one]: { type: new GraphQLNonNull(types.input(type)) } },
    resolve(_, args, reads, info) {
      reads.budget.spendOnObjects(1, info);
      return write(type, args[names.one], reads);
    },
  });
  return {
    [names.create]: writing(create),
    [names.update]: writing(update),
    [names.delete]: {
      type: GraphQLBoolean,
      args: { id: { type: new GraphQLNonNull(GraphQLString) } },
      resolve(_, { id }, reads) {
        reads.budget.check();
        return remove(type, id, reads);
      },
    },
  };
}

/** The schema expects a `Reads` as its context. It holds no caller's state, so it can be shared. */
export function buildSchema(model: Model): GraphQLSchema {
  const { GraphQLObjectType, GraphQLSchema, GraphQLString } = graphql();
  const types = new Types();
  const served = model.types.filter(hasTable);
  const root = (name: string, parts: readonly Fields[]) =>
    new GraphQLObjectType<unknown, Reads>({ name, fields: Object.assign({}, ...parts) });
  // GraphQL wants a field in Query even while there is no table.
  const _tables = {
    type: nonNullList(GraphQLString),
    description: 'The paths of the tables that are served',
    resolve: () => served.map(({ table }) => table.path),
  };
  const mutations = served.map((type) => mutationsOf(type, types));
  return new GraphQLSchema({
    query: root('Query', [{ _tables }, ...served.map((type) => queriesOf(type, types))]),
    mutation: mutations.length > 0 ? root('Mutation', mutations) : undefined,
  });
}
