// The flags that replicas and changelogs share.
import { within } from '../../../src/base/errors.ts';
import type { Cluster } from '../../../src/cluster/cluster.ts';
import { type Args, argsOf, type ParamType, param } from '../../../src/core/command.ts';
import { boolean, choice, path, text } from '../../../src/core/param-types.ts';
import { Table } from '../../../src/datasets/table/table.ts';
import { parseColumns } from '../../../src/services/replication/columns.ts';
import { Dataset } from '../../../src/services/replication/dataset.ts';
import { COMPRESSIONS } from '../../../src/storage/files/compression.ts';
import type { LinkOptions } from '../../../src/storage/replica-queue/links.ts';
import { USUAL_OPTIONS } from '../../../src/storage/replica-queue/links.ts';

export type Noun = 'table' | 'stream';

/** For examples. */
export const CREATE_SOURCE = {
  table: 'table create -path /apps/a -tabletype json',
  stream: 'stream create -path /apps/a',
};

export const sourcePath = param(path, 'The path of the source', { required: true });
export const pausedParam = param(boolean, 'Queue changes, but send none until "resume"; false by default');
export const refreshParam = param(boolean, 'First try to deliver what is queued', { default: 'false' });
export const columnsParam = param(
  { ...text('column,...'), isList: true },
  "Only these families, family:column or fields; '' is all",
);

const compressions = choice('on', ...COMPRESSIONS);
const compression: ParamType<LinkOptions['networkcompression']> = {
  ...compressions,
  parse(typed, context) {
    const chosen = compressions.parse(typed, context);
    return chosen === 'on' ? 'lz4' : chosen;
  },
};

export const paceParams = {
  synchronous: param(boolean, 'Fail a write that the other end has not confirmed; it stays queued. False by default'),
  throttle: param(boolean, 'Hold delivery to the rate of maprlite.mirror.throttle.kbps; false by default'),
};

export const linkParams = {
  ...paceParams,
  networkencryption: param(boolean, 'Traffic between homes is encrypted whatever this says', { recorded: true }),
  networkcompression: param(compression, 'Between homes: off, lzf, lz4 or zlib. on is lz4, the default'),
};

type LinkArgs = Args<typeof linkParams> & { columns?: string; paused?: boolean };

export function changeFrom(args: LinkArgs, { content }: Dataset): Partial<LinkOptions> {
  const { columns, paused } = args;
  return {
    ...argsOf(linkParams, args),
    ...(paused !== undefined && { paused }),
    ...(columns !== undefined &&
      content instanceof Table && { columns: within('-columns', () => parseColumns(content, columns)) }),
  };
}

export function optionsFrom(args: LinkArgs, source: Dataset): LinkOptions {
  return { ...USUAL_OPTIONS, ...changeFrom(args, source) };
}

export function datasetAt({ tables, streams, caller }: Cluster, noun: Noun, at: string): Dataset {
  return new Dataset((noun === 'table' ? tables : streams).require(at).node, caller);
}
