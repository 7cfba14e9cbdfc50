// The kinds of work that either thread of an import can do on a block of input.
import { type EncodedRows, encodeRows, type RowOptions } from './encode-rows.ts';
import { type Transcoded, type TranscodeOptions, transcode } from './transcode.ts';

interface Kinds {
  json: { options: TranscodeOptions; batch: Transcoded };
  rows: { options: RowOptions; batch: EncodedRows };
}

export type Kind = keyof Kinds;
export type OptionsOf<K extends Kind> = Kinds[K]['options'];
/** It is undefined for a block that was declined. */
export type BatchOf<K extends Kind> = Kinds[K]['batch'] | undefined;

const CONVERSIONS: { [K in Kind]: (block: Buffer, options: OptionsOf<K>, idTime?: number) => BatchOf<K> } = {
  json: transcode,
  rows: encodeRows,
};

export function convert<K extends Kind>(kind: K, block: Buffer, options: OptionsOf<K>, idTime?: number): BatchOf<K> {
  return CONVERSIONS[kind](block, options, idTime);
}
