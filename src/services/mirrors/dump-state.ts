import { DAY_MS } from '../../base/dates.ts';
import { invalid } from '../../base/errors.ts';
import { TextDecoding } from '../../formats/text-decoding.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import type { ByteSource } from '../transfer/sources.ts';

// A state file names a volume and one of its states, on one line. The rows of that state stay in the volume.

export const STATE_MARK = 'maprlite state ';
export const STATE_LIFE_DAYS = 90;
export const STATE_LIFE_MS = STATE_LIFE_DAYS * DAY_MS;

export function formatState({ uuid }: VolumeRecord, state: string): Buffer {
  return Buffer.from(`${STATE_MARK}${uuid} ${state}\n`);
}

export function readState(source: ByteSource, { name, uuid }: VolumeRecord): string {
  const [start] = source.read();
  // A copy that went through PowerShell is UTF-16.
  const { text } = new TextDecoding().decode(start);
  const [, volume, state] = /^\s*maprlite state ([\da-f-]{36}) ([\da-f-]{36})\s*$/.exec(text) ?? [];
  if (!state)
    throw invalid('it is not a state file', 'give one that "volume dump create -e" wrote').within(source.name);
  if (volume === uuid) return state;
  throw invalid(`it is the state of another volume than ${name}`, 'make a full dump, without -s').within(source.name);
}
