import { param } from '../../../src/core/command.ts';
import { boolean, path } from '../../../src/core/param-types.ts';
import { fieldList } from '../ojai-types.ts';
import { eitherWay } from './cell-parts.ts';

export const BULK_HELP = 'Allow a destination that is in bulk-load mode';

export const sourceTable = param(path, 'The table to read', { required: true });
export const columnsParam = param(fieldList, 'Only these fields, and _id');
export const fieldsOrColumnsParam = param(
  eitherWay(fieldList, '-columns'),
  'Only these fields, and _id; of a binary table, these families and family:qualifier columns',
);
export const mapreduceParam = param(
  boolean,
  'Use MapReduce on a cluster; here the work is always done in this process',
  {
    recorded: true,
    default: 'true',
  },
);
