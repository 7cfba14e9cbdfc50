/** Where a tier keeps objects. A key is `<folder>/<name>`, and an object never changes once it is written. */
export interface ObjectStore {
  /** For messages. It holds no secret. */
  placeOf(key: string): string;
  /** Durable once it returns. */
  put(key: string, data: Buffer): void;
  /** Undefined if the object is lost. A store that cannot be reached throws. */
  get(key: string): Buffer | undefined;
  /** Present where a part costs less than the whole. */
  getPart?(key: string, position: number, bytes: number): Buffer | undefined;
  /** Present where an object has shards: the files of those that are missing or damaged. */
  lostShards?(key: string): string[];
  /** What is not there counts as removed. */
  remove(key: string): void;
  /** The names in a folder, also of objects that are deleted but still take space. */
  list(folder: string): string[];
  /** Present where a store that is away would look empty. It throws then, so call it only on one that has had objects. */
  requirePresent?(): void;
  /** Whether a copy of the home reaches the same objects. */
  isShared(): boolean;
}

/** An object is closed once it holds this much, so none is a whole chunk larger. */
export const OBJECT_BYTES = 4 << 20;
