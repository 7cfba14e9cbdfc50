import { parentPort, workerData } from 'node:worker_threads';
import { type TranscodeOptions, transcode } from './transcode.ts';

parentPort?.on('message', (block: Uint8Array) => {
  const transcoded = transcode(block, workerData as TranscodeOptions);
  parentPort?.postMessage(transcoded, transcoded ? [transcoded.documents.buffer] : []);
});
