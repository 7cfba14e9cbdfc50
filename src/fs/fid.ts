const FIRST_CONTAINER = 2048;
const RESERVED_INODES = 15;

/**
 * `<container>.<inode>.<version>`. A volume is one container, and its top directory is `.16.2`, as on a cluster.
 * The later chunks of a file differ from it in their version.
 */
export function fidOf(volumeId: number, ino: number, chunk = 0): string {
  return `${FIRST_CONTAINER + volumeId}.${RESERVED_INODES + ino}.${2 * (ino + chunk)}`;
}

/** Undefined if no entry of that volume can have this fid. */
export function inodeOfFid(volumeId: number, fid: string): number | undefined {
  const ino = Number(fid.slice(fid.indexOf('.') + 1, fid.lastIndexOf('.'))) - RESERVED_INODES;
  return fidOf(volumeId, ino) === fid ? ino : undefined;
}
