// Reports whether a file's data is local or offloaded.
import { reportedChunks } from '../files/fid.ts';
import { requireFile } from '../files/files.ts';
import type { Node } from '../files/node.ts';
import { hasLocalData } from '../files/placement.ts';

export interface FileStatus {
  readonly status: number;
  readonly message: string;
  /** None outside a tiered volume. */
  readonly chunks: readonly { readonly fid: string; readonly isLocal: boolean }[];
}

export function tierStatusOf(file: Node): FileStatus {
  const { volume, inode } = file;
  requireFile(file);
  if (!volume.settings().tieringenable) return { status: 2, message: 'File is not on a tiered volume.', chunks: [] };
  const chunks = reportedChunks(volume.id, inode).map(({ fid, start, end }) => ({
    fid,
    isLocal: hasLocalData(volume.db, inode.ino, start, end),
  }));
  if (chunks.some(({ isLocal }) => isLocal)) return { status: 0, message: 'File has local data.', chunks };
  return { status: 1, message: 'File does not have local data.', chunks };
}
