import type { ParamType } from '../../../src/core/command.ts';
import { checkXattrName } from '../../../src/storage/files/xattrs.ts';

export const attributeName: ParamType<string> = { placeholder: 'name', parse: checkXattrName };
