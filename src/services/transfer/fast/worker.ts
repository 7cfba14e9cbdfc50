import { parentPort, workerData } from 'node:worker_threads';
import { type TranscodeOptions, transcode } from './transcode.ts';

parentPort?.on('message', ([block, idTime]: [Uint8Array, number | undefined]) => {
  const transcoded = transcode(block, workerData as TranscodeOptions, idTime);
  parentPort?.postMessage(transcoded, transcoded ? [transcoded.documents.buffer] : []);
});
