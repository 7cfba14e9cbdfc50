import { invalid, MaprError } from '../../../base/errors.ts';
import { listsOfRecords } from '../../../formats/json/wrapper.ts';
import type { Document } from '../../../ojai/document.ts';
import { valueAt } from '../../../ojai/field-path.ts';
import type { ImportOptions } from './options.ts';

/**
 * Keeps a file such as `{"results":[...]}` from being stored as one document by mistake. A file is in doubt if it is
 * a single object that has a list of maps and no id.
 */
export class WrapperGuard {
  private documents = 0;
  private lists: string[] = [];

  constructor(private readonly options: Pick<ImportOptions, 'records' | 'idField' | 'generatesIds'>) {}

  /** Whether a run of documents has to go through `encoding`. Without generated ids, a wrapper fails on any path. */
  needsToSee({ count, isInArray }: { readonly count: number; readonly isInArray: boolean }): boolean {
    return this.options.generatesIds === true && this.documents === 0 && count === 1 && !isInArray;
  }

  skip(count: number): void {
    this.documents += count;
  }

  /** Runs `encode`. If that fails for a wrapper, the hint names its list. */
  encoding<T>(document: Document, isInList: boolean, encode: () => T): T {
    const { records, idField = ['_id'] } = this.options;
    const isInDoubt = this.documents++ === 0 && !records && !isInList && (valueAt(document, idField) ?? null) === null;
    this.lists = isInDoubt ? listsOfRecords(document) : [];
    try {
      return encode();
    } catch (error) {
      if (!(error instanceof MaprError) || this.lists.length === 0) throw error;
      throw error.with({ hint: `${this.howToPick()}; otherwise ${error.details.hint}` });
    }
  }

  /** Call it at the end of the file. */
  finish(): void {
    if (this.documents !== 1 || this.lists.length === 0 || !this.options.generatesIds) return;
    throw invalid(
      `the file is one object with no id, and its records may be those in ${this.lists.join(' or ')}`,
      `${this.howToPick()}; --records . stores the whole object as one document`,
    );
  }

  private howToPick(): string {
    const [first] = this.lists;
    return `to import the list ${this.lists.join(' or ')}, use "maprlite import --records ${first}"`;
  }
}
