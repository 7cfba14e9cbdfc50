import { posix } from 'node:path';
import type { Cluster } from '../cluster/cluster.ts';
import { dayOf } from '../cluster/records/log-names.ts';
import { writeFileIn } from '../fs/files.ts';
import type { Namespace } from '../fs/namespace.ts';
import type { AuditFile } from './log-files.ts';
import { type Report, recordBatches, volumeTest } from './log-lines.ts';
import type { VolumeNames } from './names.ts';
import { RecordExpander } from './record-expander.ts';

const ENDINGS = ['', '.part', '.pending', '.part.pending'];

export interface Expansion {
  readonly files: readonly AuditFile[];
  readonly volume: VolumeNames;
  readonly outputFolder: string;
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

/** The new file takes the place of an earlier run's, whatever its ending, in one transaction. */
function replaceOutput(namespace: Namespace, path: string, pieces: Iterable<Buffer>, endingOf: () => string): string {
  const folder = namespace.ensureDirectory(posix.dirname(path));
  const name = posix.basename(path);
  return folder.volume.write(namespace.caller, path, () => {
    for (const ending of ENDINGS) {
      const earlier = namespace.child(folder, name + ending);
      if (earlier?.inode.kind === 'file') namespace.remove(earlier);
    }
    const draftEnding = endingOf();
    const file = writeFileIn(namespace, folder, name + draftEnding, pieces, { attributes: { mode: 0o600 } });
    if (endingOf() !== draftEnding) namespace.rename(file, path + endingOf());
    return path + endingOf();
  });
}

/** Copies one volume's records with names added, a file at a time. A log that holds none of them gets no file. */
export function* expandLogs({ namespace, caller }: Cluster, expansion: Expansion): Generator<ExpandedFile> {
  const { files, volume, outputFolder, userOf, report } = expansion;
  const expander = new RecordExpander(volume, userOf);
  const isOfVolume = volumeTest(volume.id);
  for (const [place, inputs] of byOutput(files)) {
    let records = 0;
    expander.unresolved = 0;
    const pieces = (function* () {
      for (const input of inputs) {
        for (const batch of recordBatches(input, report)) {
          const lines = batch.filter(isOfVolume).map((record) => expander.expand(record));
          records += lines.length;
          if (lines.length > 0) yield Buffer.from(`${lines.join('\n')}\n`, 'latin1');
        }
      }
    })();
    try {
      const first = pieces.next();
      if (first.done) continue;
      const all = (function* () {
        yield first.value;
        yield* pieces;
      })();
      const part = inputs.some((input) => canGrow(input, files, dayOf(caller.now()))) ? '.part' : '';
      const endingOf = (): string => part + (expander.unresolved > 0 ? '.pending' : '');
      const path = replaceOutput(namespace, posix.join(outputFolder, volume.id, place), all, endingOf);
      yield { path, records, unresolved: expander.unresolved };
    } finally {
      pieces.return();
    }
  }
}
