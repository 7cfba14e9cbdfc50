import type { Answer } from '../../core/answer.ts';
import type { Arguments } from '../../core/arguments.ts';
import type { Command } from '../../core/command.ts';
import type { PutMode } from '../../datasets/documents/documents.ts';
import type { Document } from '../../ojai/document.ts';
import type { Value, ValueMap } from '../../ojai/value.ts';

/** A JSON table, here or remote. Queries, conditions and mutations come in OJAI's JSON form. */
export interface StoreBackend {
  /** JSON text with tags. */
  find(query: ValueMap): AsyncIterable<string>;
  findById(id: Value, select: readonly string[] | undefined): Promise<string | undefined>;
  count(where: Value | undefined): Promise<number>;
  write(documents: readonly Document[], mode: PutMode): Promise<void>;
  /** With a condition, these three return whether the document existed and met it. */
  replace(document: Document, where: Value): Promise<boolean>;
  update(id: Value, mutation: Value, where?: Value): Promise<boolean>;
  delete(id: Value, where?: Value): Promise<boolean>;
  updateWhere(where: Value, mutation: Value): Promise<number>;
  deleteWhere(where: Value): Promise<number>;
}

export type CallCommand = (command: Command, given: Arguments) => Promise<Answer>;
