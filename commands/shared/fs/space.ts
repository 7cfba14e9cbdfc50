// The flags and the sizes that -du, -count and -df share.
import type { Cluster } from '../../../src/cluster/cluster.ts';
import { param } from '../../../src/core/command.ts';
import { flag } from '../../../src/core/param-types.ts';
import { sizeOfStream } from '../../../src/datasets/streams/records.ts';
import { Stream } from '../../../src/datasets/streams/stream.ts';
import { maySeeRows } from '../../../src/datasets/table/row-rights.ts';
import { Table } from '../../../src/datasets/table/table.ts';
import { requireAttributes } from '../../../src/storage/files/auditing.ts';
import type { Node } from '../../../src/storage/files/namespace.ts';
import { type Summary, summarize } from '../../../src/storage/files/trees.ts';
import { readableSize } from './layout.ts';

export const readable = param(flag, 'Show sizes as 1.5 M');
export const heading = param(flag, 'Print a line of column names first');

export function summaryOf({ namespace, caller }: Cluster, node: Node): Summary {
  requireAttributes(caller, node);
  return summarize(namespace, node, (each) => {
    const { kind, ino } = each.inode;
    if (kind === 'stream') {
      const stream = new Stream(each, caller);
      if (stream.ruling(stream.read(), 'consumeperm').allows) return sizeOfStream(each.volume.db, ino).bytes;
    } else {
      const table = new Table(each, caller);
      if (maySeeRows(table)) return table.current().bytes;
    }
    caller.warn(`the size of ${each.path} is left out, since ${caller.user.name} may read nothing of that ${kind}`);
    return 0;
  });
}

export function sizeFormat(isReadable: boolean | undefined): (bytes: number) => string {
  return isReadable ? readableSize : String;
}
