import { lstatSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isFailureOfOne } from '../../../base/errors.ts';
import { onHostPath } from '../../../base/path-errors.ts';
import { checksumOf } from '../../files/compression.ts';
import { FolderStore } from './folder.ts';
import type { ObjectStore } from './object-store.ts';
import { dataFrom, parityOf } from './reed-solomon.ts';

// A shard's file is a CRC-32, the length of the whole object, and the shard.
const [LENGTH_AT, SHARD_AT] = [4, 8];

/** It covers the file's place too, so that a sound shard in the place of another counts as damaged. */
function sealOf(file: Buffer, key: string, shard: number): number {
  return checksumOf(file.subarray(LENGTH_AT), checksumOf(Buffer.from(`${shard}/${key}`)));
}

/** Each object is cut into data shards and given parity shards. Every shard has a folder, which can be its own disk. */
export class ErasureStore implements ObjectStore {
  private readonly dataCount: number;
  private readonly disks: readonly FolderStore[];

  /** `scheme` is as `4+2`. */
  constructor(
    private readonly root: string,
    scheme: string,
  ) {
    const [dataCount = 0, parityCount = 0] = scheme.split('+').map(Number);
    this.dataCount = dataCount;
    this.disks = Array.from({ length: dataCount + parityCount }, (_, at) => new FolderStore(join(root, `shard-${at}`)));
  }

  placeOf(key: string): string {
    return join(this.root, 'shard-*', key);
  }

  put(key: string, object: Buffer): void {
    const { dataCount, disks } = this;
    const width = Math.ceil(object.length / dataCount);
    const padded = Buffer.concat([object], width * dataCount);
    const data = Array.from({ length: dataCount }, (_, at) => padded.subarray(at * width, (at + 1) * width));
    for (const [at, shard] of [...data, ...parityOf(data, disks.length - dataCount)].entries()) {
      const file = Buffer.concat([Buffer.alloc(SHARD_AT), shard]);
      file.writeUInt32BE(object.length, LENGTH_AT);
      file.writeUInt32BE(sealOf(file, key, at));
      disks[at]?.put(key, file);
    }
  }

  get(key: string): Buffer | undefined {
    const shards = new Map<number, Buffer>();
    for (const at of this.disks.keys()) {
      const file = this.soundFile(key, at);
      if (!file) continue;
      shards.set(at, file.subarray(SHARD_AT));
      if (shards.size === this.dataCount) return Buffer.concat(dataFrom(shards), file.readUInt32BE(LENGTH_AT));
    }
    return undefined;
  }

  lostShards(key: string): string[] {
    return this.disks.filter((_, at) => !this.soundFile(key, at)).map((disk) => disk.placeOf(key));
  }

  remove(key: string): void {
    for (const disk of this.disks) disk.remove(key);
  }

  list(folder: string): string[] {
    return [...new Set(this.disks.flatMap((disk) => disk.list(folder)))];
  }

  /** A copy of the home has shards of its own, unless they are behind symbolic links. */
  isShared(): boolean {
    const paths = [dirname(this.root), this.root, ...this.disks.map((disk) => disk.placeOf(''))];
    return paths.some((path) => onHostPath(path, () => lstatSync(path, { throwIfNoEntry: false }))?.isSymbolicLink());
  }

  private soundFile(key: string, shard: number): Buffer | undefined {
    try {
      const file = this.disks[shard]?.get(key);
      return file && file.length > SHARD_AT && file.readUInt32BE() === sealOf(file, key, shard) ? file : undefined;
    } catch (error) {
      // A disk that fails is what the parity is for.
      if (isFailureOfOne(error)) return undefined;
      throw error;
    }
  }
}
