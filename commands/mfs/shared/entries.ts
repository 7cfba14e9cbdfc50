import { param } from '../../../src/core/command.ts';
import { oneOperand, typedPath } from '../../shared/fs/operands.ts';

export const link = param(typedPath, 'The path of the new link', oneOperand);
