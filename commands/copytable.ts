import { invalid } from '../src/base/errors.ts';
import { quote } from '../src/base/text.ts';
import { defineCommand, type ParamType, param } from '../src/core/command.ts';
import { boolean, integer } from '../src/core/param-types.ts';
import { copyBetween } from '../src/core/transfer/copy.ts';
import { END } from '../src/datasets/cells/bytes.ts';
import { PROFILE_NAME } from '../src/remote/profile.ts';
import { withId } from '../src/services/transfer/copy.ts';
import { resolvePath } from '../src/storage/files/paths.ts';
import { IMPORT_SAMPLE } from './shared/dbshell/params.ts';
import { id } from './shared/ojai-types.ts';
import {
  cellQueryOf,
  eitherWay,
  refuseFlags,
  reportCells,
  typedBytes,
  versionParams,
} from './shared/transfer/cell-parts.ts';
import { reportLoad } from './shared/transfer/report.ts';
import { BULK_HELP, fieldsOrColumnsParam, mapreduceParam } from './shared/transfer/utility-parts.ts';

/** A table, on the cluster of the named profile or else of the active one. */
interface TableAddress {
  readonly profile?: string;
  readonly path: string;
}

/** `/apps/t`, `prod:/apps/t` or `local:/apps/t`. */
const tableAddress: ParamType<TableAddress> = {
  placeholder: '[profile:]path',
  completes: 'path',
  parse(typed, { workingDirectory }) {
    const [, profile = '', path = ''] = /^([^/:]+):(.*)$/s.exec(typed) ?? [];
    if (!PROFILE_NAME.test(profile) || /^(maprfs|file)$/.test(profile) || path.startsWith('//'))
      return { path: resolvePath(typed, workingDirectory) };
    if (path.startsWith('/')) return { profile, path: resolvePath(path, '/') };
    throw invalid(
      `${quote(typed)} could be a table here or on the profile ${profile}`,
      `write ${profile}:/ and a full path, or put ./ before a name that holds a colon`,
    );
  },
};

export const copyTableCommand = defineCommand({
  dialect: 'mapr',
  words: ['copytable'],
  summary: 'Copy a table, or part of it',
  details:
    "A new destination gets the source's families, permissions, attributes and regions. One that exists gets only the data; with -columns, its documents keep their other fields, though an array is replaced whole. Cells keep their versions and timestamps. " +
    'A JSON table also goes to or from the cluster of a profile, as in -dst prod:/apps/t or -src local:/apps/t; a new table then gets only the data and the order of keys.',
  scope: 'session',
  params: {
    src: param(tableAddress, 'The table to read', { required: true }),
    dst: param(tableAddress, 'The table to copy to', { required: true }),
    fromID: param(eitherWay(id, '-fromID'), 'Start at this _id or row key'),
    toID: param(eitherWay(id, '-toID'), 'Stop before this _id or row key'),
    columns: fieldsOrColumnsParam,
    ...versionParams,
    cmpmeta: param(boolean, "Refuse a destination whose column families differ from the source's", {
      default: 'false',
    }),
    bulkload: param(boolean, BULK_HELP, { default: 'true' }),
    numthreads: param(integer(1), 'Threads on a cluster', { recorded: true, default: '16' }),
    mapreduce: mapreduceParam,
  },
  examples: [[IMPORT_SAMPLE, 'copytable -src /apps/customers -dst /apps/names -columns name -toID c020']],
  async run(args, { session, host }) {
    const { src, dst, fromID, toID, columns, numthreads, mapreduce } = args;
    const counts = await copyBetween(
      {
        from: { store: session.store(host.warn, src.profile), path: src.path },
        to: { store: session.store(host.warn, dst.profile), path: dst.path },
        comparesFamilies: args.cmpmeta,
        isBulk: args.bulkload,
        cellQuery() {
          const range = { start: typedBytes(fromID?.typed ?? ''), stop: toID ? typedBytes(toID.typed) : END };
          return { ...cellQueryOf(args), range };
        },
        documentQuery() {
          refuseFlags(versionParams, args, 'json', '-');
          return { fromId: fromID?.forJson(), toId: toID?.forJson(), select: withId(columns?.forJson()) };
        },
      },
      host,
    );
    if ('cells' in counts) return reportCells('Copied', dst.path, counts, { numthreads, mapreduce });
    const shown = dst.profile ? `${dst.profile}:${dst.path}` : dst.path;
    return reportLoad('Copied', shown, counts, { numthreads, mapreduce }, columns ? 'merging into' : 'replacing');
  },
});
