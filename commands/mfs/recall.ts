import { transferCommand } from './shared/tiering.ts';

export const mfsRecall = transferCommand('recall', 'Bring local copies of offloaded files');
