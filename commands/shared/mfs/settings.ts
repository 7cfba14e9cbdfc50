import { choice } from '../../../src/core/param-types.ts';
import { COMPRESSIONS } from '../../../src/storage/files/compression.ts';

export const directoryCompression = choice('on', ...COMPRESSIONS);
export const onOrOff = choice('on', 'off');
