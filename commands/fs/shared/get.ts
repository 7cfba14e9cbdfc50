// The operands of -get and -getmerge.
import { param } from '../../../src/core/command.ts';
import { matching } from '../../../src/core/param-types.ts';
import { expandTilde, pathOfFileAddress } from '../../../src/services/transfer/sources.ts';
import { operands } from '../../shared/fs/operands.ts';

export const pathParam = param(
  { ...matching('path', /^[^\0]+$/, 'a path'), completes: 'path' },
  'Paths or patterns; then the destination on this machine',
  operands,
);

export function localPath(typed: string): string {
  return pathOfFileAddress(typed) ?? expandTilde(typed);
}
