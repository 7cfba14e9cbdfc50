import { transferCommand } from './shared/tiering.ts';

export const mfsOffload = transferCommand('offload', "Move the content of files to their volume's tier");
