import { posix } from 'node:path';
import { flatMapEach } from '../../base/iterate.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { writeFileIn } from '../../storage/files/files.ts';
import type { Namespace, Node } from '../../storage/files/namespace.ts';
import { dayOf } from '../log-volume/log-names.ts';
import type { AuditFile } from './log-files.ts';
import { type Report, recordBatches, volumeTest } from './log-lines.ts';
import type { VolumeNames } from './names.ts';
import { RecordExpander } from './record-expander.ts';

const ENDINGS = ['', '.part', '.pending', '.part.pending'];

export interface Expansion {
  readonly files: readonly AuditFile[];
  readonly volume: VolumeNames;
  readonly output: Node;
  userOf(uid: string): string | undefined;
  readonly report: Report;
}

export type ExpandedFile = {
  readonly path: string;
  readonly records: number;
  /** The ids that have no name. */
  readonly unresolved: number;
};

/** Each file server of a node has a folder of its own with the same names in it, and those share an output. */
function byOutput(files: readonly AuditFile[]): Map<string, AuditFile[]> {
  const outputs = new Map<string, AuditFile[]>();
  for (const file of files) {
    const path = posix.join(file.host, file.day, file.name);
    outputs.set(path, [...(outputs.get(path) ?? []), file]);
  }
  return outputs;
}

function canGrow(file: AuditFile, files: readonly AuditFile[], today: string): boolean {
  const newest = files.findLast(({ host, kind }) => host === file.host && kind === file.kind);
  return newest?.name === file.name && file.day >= today;
}

/** The new file takes the place of an earlier run's, whatever its ending. With no chunks, nothing is made. */
function replaceOutput(
  namespace: Namespace,
  path: string,
  chunks: Generator<Buffer>,
  endingOf: () => string,
): string | undefined {
  const first = chunks.next();
  if (first.done) return undefined;
  const all = (function* () {
    yield first.value;
    yield* chunks;
  })();
  const folder = namespace.ensureDirectory(posix.dirname(path));
  const name = posix.basename(path);
  for (const ending of ENDINGS) {
    const earlier = namespace.child(folder, name + ending);
    if (earlier?.inode.kind === 'file') namespace.remove(earlier);
  }
  const draftEnding = endingOf();
  const file = writeFileIn(namespace, folder, name + draftEnding, all, { attributes: { mode: 0o600 } });
  if (endingOf() !== draftEnding) namespace.rename(file, path + endingOf());
  return path + endingOf();
}

/** Copies one volume's records with names added, in a transaction for each file. */
export function* expandLogs({ namespace, caller }: Cluster, expansion: Expansion): Generator<ExpandedFile> {
  const { files, volume, output, userOf, report } = expansion;
  const expander = new RecordExpander(volume, userOf);
  const isOfVolume = volumeTest(volume.id);
  for (const [place, inputs] of byOutput(files)) {
    let records = 0;
    expander.unresolved = 0;
    const chunks = (function* (): Generator<Buffer> {
      for (const batch of flatMapEach(inputs, (input) => recordBatches(input, report))) {
        const lines = batch.filter(isOfVolume).map((record) => expander.expand(record));
        records += lines.length;
        if (lines.length > 0) yield Buffer.from(`${lines.join('\n')}\n`, 'latin1');
      }
    })();
    const part = inputs.some((input) => canGrow(input, files, dayOf(caller.now()))) ? '.part' : '';
    const endingOf = (): string => part + (expander.unresolved > 0 ? '.pending' : '');
    const target = posix.join(output.path, volume.id, place);
    const path = output.volume.write(caller, target, () => {
      try {
        return replaceOutput(namespace, target, chunks, endingOf);
      } finally {
        chunks.return(undefined);
      }
    });
    if (path !== undefined) yield { path, records, unresolved: expander.unresolved };
  }
}
