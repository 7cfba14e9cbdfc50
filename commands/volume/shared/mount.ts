import { param } from '../../../src/core/command.ts';
import { commaList, volumeName } from '../../../src/core/param-types.ts';

export const namesParam = param(commaList(volumeName), 'The volumes', { required: true });
