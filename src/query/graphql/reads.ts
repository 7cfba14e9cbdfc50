// Batches and caches the table reads of one GraphQL request, which avoids a query for each parent object.
import DataLoader from 'dataloader';
import { Errno, MaprError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import type { Documents } from '../../datasets/documents/documents.ts';
import { allOf, type Condition } from '../../ojai/condition.ts';
import { type Document, parseDocument } from '../../ojai/document.ts';
import { type FieldPath, someValueAt } from '../../ojai/field-path.ts';
import type { Query } from '../../ojai/query.ts';
import type { Value } from '../../ojai/value.ts';
import { Budget } from './budget.ts';
import { idForms, idText, idValue } from './ids.ts';
import type { TableType } from './model/model.ts';

export function noSuchDocument({ name, table }: TableType, id: string): MaprError {
  return new MaprError(Errno.notFound, `there is no ${name} with the id ${quote(id)}`, {
    hint: `check the id; the table is ${table.path}`,
  });
}

function among(path: FieldPath, values: readonly Value[]): Condition {
  return { kind: 'at', path, part: { kind: 'in', values } };
}

/** The reads of one request. All that one level of a query wants through one relation is a single read of the table. */
export class Reads {
  readonly budget = new Budget();
  private readonly byIdLoaders = new Map<TableType, DataLoader<string, Document | undefined>>();
  private readonly referrerLoaders = new Map<object, DataLoader<string, Document[]>>();

  constructor(private readonly cluster: Cluster) {}

  documents(type: TableType): Documents {
    return this.cluster.documents(type.table.path);
  }

  /** Clears the cache. This must be called after a write. */
  forget(): void {
    this.byIdLoaders.clear();
    this.referrerLoaders.clear();
  }

  list(type: TableType, query: Query): Document[] {
    return Array.from(this.documents(type).find(query), (json) => {
      this.budget.spend('readBytes', json.length);
      return parseDocument(json);
    });
  }

  byId(type: TableType, id: string): Promise<Document | undefined> {
    const loader = this.byIdLoaders.get(type) ?? new DataLoader(async (ids) => this.readByIds(type, ids));
    this.byIdLoaders.set(type, loader);
    return loader.load(id);
  }

  async require(type: TableType, id: string): Promise<Document> {
    const document = await this.byId(type, id);
    if (document) return document;
    throw noSuchDocument(type, id);
  }

  /** The documents that hold `id` at `via`. Those asked for with the same `batch` share one query. */
  referrers(type: TableType, via: FieldPath, id: string, batch: object, query: () => Query): Promise<Document[]> {
    const loader =
      this.referrerLoaders.get(batch) ?? new DataLoader(async (ids) => this.readReferrers(type, via, ids, query()));
    this.referrerLoaders.set(batch, loader);
    return loader.load(id);
  }

  private readByIds(type: TableType, ids: readonly string[]): (Document | undefined)[] {
    const values = ids.map(idValue);
    const found = new Map(
      this.list(type, { where: among(['_id'], values) }).map((each) => [idText(each.get('_id')), each]),
    );
    return values.map((id) => found.get(idText(id)));
  }

  private readReferrers(type: TableType, via: FieldPath, ids: readonly string[], query: Query): Document[][] {
    const { offset = 0, limit = Number.POSITIVE_INFINITY, orderBy } = query;
    const groups = ids.map(() => ({ seen: 0, kept: [] as Document[] }));
    const unfilled = new Map(limit === 0 ? [] : ids.map((id, at) => [id, groups[at]]));
    const where = allOf([among(via, ids.flatMap(idForms)), ...(query.where ? [query.where] : [])]);
    for (const json of this.documents(type).find({ where, orderBy })) {
      const document = parseDocument(json);
      const targets = new Set<string>();
      someValueAt(document, via, (value) => !targets.add(idText(value) ?? ''));
      let isKept = false;
      for (const id of targets) {
        const group = unfilled.get(id);
        if (!group || group.seen++ < offset) continue;
        isKept = true;
        if (group.kept.push(document) >= limit) unfilled.delete(id);
      }
      if (isKept) this.budget.spend('readBytes', json.length);
      if (unfilled.size === 0) break;
    }
    return groups.map(({ kept }) => kept);
  }
}
