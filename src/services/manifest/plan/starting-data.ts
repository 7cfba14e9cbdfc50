// Plans the loading of starting data into new tables and topics.
import { resolve } from 'node:path';
import { within } from '../../../base/errors.ts';
import { readPartitions } from '../../../datasets/streams/records.ts';
import { readXattrs } from '../../../storage/files/inodes.ts';
import { statHostPath } from '../../transfer/sources.ts';
import { type Entry, errorAt, listOf, type StartingData } from '../manifest.ts';
import { flagsOf, type Step, type Steps } from '../step.ts';
import type { PlanContext } from './context.ts';

/** On a table that has had its starting data. Without it, one that users had emptied would be filled again. */
const STARTED = 'user.maprlite.started';

/** The file to read, or `-` for the records that come with the step. */
function sourceOf(data: StartingData): string {
  const { source } = data;
  if (typeof source !== 'string') return '-';
  const stats = within(data.place, () => statHostPath(source));
  if (stats.isFile() || stats.isDirectory()) return resolve(source);
  throw errorAt(data, `${source} can be read only once`, 'name a file or a folder');
}

function loading({ place, flags, source }: StartingData): Pick<Step, 'action' | 'origin' | 'input'> {
  return { action: 'load', origin: { place, settings: flags }, input: typeof source === 'string' ? undefined : source };
}

export function* tableDataSteps({ cluster }: PlanContext, { id: path, data }: Entry): Steps {
  if (!data || data.source.length === 0) return;
  const table = cluster.tables.require(path);
  const isMarked = readXattrs(table.volume.db, table.node.inode.ino).some(({ name }) => name === STARTED);
  if (isMarked) return;
  const origin = { place: data.place, settings: [] };
  const mark: Step = { action: 'change', command: 'fs -setfattr', flags: { n: STARTED, v: 'true', path }, origin };
  const isEmpty = (): boolean => table.current().rowCount === 0;
  if (isEmpty()) {
    const flags = { source: sourceOf(data), table: path, ...flagsOf(data.flags) };
    return yield { ...loading(data), command: 'import', flags, guard: { mark, stillHolds: isEmpty } };
  }
  cluster.caller.warn(`${data.place}: ${path} already holds rows, so its starting data is never loaded`);
  yield mark;
}

/** Offsets never go back, so they tell whether a topic has ever had a message. */
export function* topicDataSteps({ cluster }: PlanContext, entry: Entry): Steps {
  const stream = cluster.streams.require(entry.id);
  for (const { id, data } of listOf(entry, 'topics')) {
    const isUnused = (): boolean =>
      readPartitions(stream.volume.db, stream.requireTopic(id)).every(({ nextOffset }) => nextOffset === 0);
    if (!data || data.source.length === 0 || !isUnused()) continue;
    const file = sourceOf(data);
    if (file !== '-' && statHostPath(file).size === 0) continue;
    const flags = { topic: `${entry.id}:${id}`, ...(file !== '-' && { file }), ...flagsOf(data.flags) };
    yield { ...loading(data), command: 'stream produce', flags, guard: { stillHolds: isUnused } };
  }
}
