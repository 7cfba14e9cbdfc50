// The second thread of an import, which `TwoCores` starts.
import { parentPort, workerData } from 'node:worker_threads';
import { asBuffer } from '../../../base/bytes.ts';
import { convert, type Kind, type OptionsOf } from './conversions.ts';

const { kind, options } = workerData as { kind: Kind; options: OptionsOf<Kind> };

parentPort?.on('message', ([block, idTime]: [Uint8Array, number | undefined]) => {
  const batch = convert(kind, asBuffer(block), options, idTime);
  parentPort?.postMessage(batch, batch && 'isInArray' in batch ? [batch.documents.buffer] : []);
});
