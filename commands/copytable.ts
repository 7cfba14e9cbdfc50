import { defineCommand, param } from '../src/core/command.ts';
import { boolean, integer } from '../src/core/param-types.ts';
import { END } from '../src/datasets/cells/bytes.ts';
import { rowKey } from '../src/ojai/document.ts';
import { copyCells } from '../src/services/transfer/cells/copy.ts';
import { copyTable, withId } from '../src/services/transfer/copy.ts';
import { IMPORT_SAMPLE } from './shared/dbshell/params.ts';
import { id } from './shared/ojai-types.ts';
import {
  cellQueryOf,
  eitherWay,
  isBinary,
  refuseFlags,
  reportCells,
  typedBytes,
  versionParams,
} from './shared/transfer/cell-parts.ts';
import { copyAcross, type End, type TableAddress, tableAddress } from './shared/transfer/remote-copy.ts';
import { reportLoad } from './shared/transfer/report.ts';
import {
  BULK_HELP,
  fieldsOrColumnsParam,
  mapreduceParam,
  requireSameFamilies,
} from './shared/transfer/utility-parts.ts';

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
  async run(args, context) {
    const { fromID, toID, columns, cmpmeta, bulkload, numthreads, mapreduce } = args;
    const { tables } = context.cluster;
    const endAt = ({ profile, path }: TableAddress): End => ({
      remote: context.session.destinations.remote(profile),
      path,
    });
    const [from, to] = [endAt(args.src), endAt(args.dst)];
    const [src, dst] = [from.path, to.path];
    const source = from.remote || to.remote ? undefined : tables.require(src);
    if (source && cmpmeta && tables.find(dst))
      requireSameFamilies(src, dst, (at) => tables.require(at).read().definition);
    if (source && isBinary(source)) {
      const range = { start: typedBytes(fromID?.typed ?? ''), stop: toID ? typedBytes(toID.typed) : END };
      const counts = await copyCells(tables, source, dst, { ...cellQueryOf(args), range }, bulkload);
      return reportCells('Copied', dst, counts, { numthreads, mapreduce });
    }
    refuseFlags(versionParams, args, 'json', '-');
    const [fromKey, toKey] = [fromID, toID].map((bound) => bound && rowKey(bound.forJson()));
    const query = { select: withId(columns?.forJson()), fromKey, toKey };
    const counts = source
      ? await copyTable(tables, src, dst, query, bulkload)
      : await copyAcross({ from, to, query, comparesFamilies: cmpmeta, isBulk: bulkload }, context);
    const shown = args.dst.profile ? `${args.dst.profile}:${dst}` : dst;
    return reportLoad('Copied', shown, counts, { numthreads, mapreduce }, columns ? 'merging into' : 'replacing');
  },
});
