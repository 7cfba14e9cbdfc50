import type { PutMode } from '../../../datasets/documents/documents.ts';
import { readCondition } from '../../../ojai/condition-reader.ts';
import type { Document } from '../../../ojai/document.ts';
import { parseFieldPath } from '../../../ojai/field-path.ts';
import { writeJson } from '../../../ojai/json-writer.ts';
import { readMutation } from '../../../ojai/mutation-reader.ts';
import { readQuery, selection } from '../../../ojai/query.ts';
import type { Value, ValueMap } from '../../../ojai/value.ts';
import type { Gateway } from '../../../remote/gateway.ts';
import { allOfTexts, idIs } from '../../../remote/remote-query.ts';
import type { StoreBackend } from '../backend.ts';

/** Runs one call, unless the cluster is closed. */
export type UseGateway = <T>(work: (gateway: Gateway) => Promise<T>) => Promise<T>;

/** Read here first, so that a fault is worded as it is for a local cluster, and nothing is sent. */
function conditionText(where: Value): string {
  readCondition(where);
  return writeJson(where);
}

function optionalText(where: Value | undefined): string | undefined {
  return where === undefined ? undefined : conditionText(where);
}

function mutationText(mutation: Value): string {
  readMutation(mutation);
  return writeJson(mutation);
}

export class RemoteDocuments implements StoreBackend {
  constructor(
    private readonly use: UseGateway,
    private readonly path: string,
  ) {}

  async *find(query: ValueMap): AsyncGenerator<string> {
    const remoteQuery = { ...readQuery(query), where: optionalText(query.get('$where')) };
    const pages = await this.use(async (gateway) => gateway.findPages(this.path, remoteQuery));
    const nextPage = (): Promise<IteratorResult<string[]>> => this.use(() => pages.next());
    try {
      for (let next = await nextPage(); !next.done; next = await nextPage()) yield* next.value;
    } finally {
      await pages.return(undefined);
    }
  }

  findById(id: Value, select: readonly string[] | undefined): Promise<string | undefined> {
    return this.use((gateway) =>
      gateway.findById(this.path, id, { select: select && selection(select.map(parseFieldPath)) }),
    );
  }

  count(where: Value | undefined): Promise<number> {
    return this.use((gateway) => gateway.count(this.path, { where: optionalText(where) }));
  }

  write(documents: readonly Document[], mode: PutMode): Promise<void> {
    const texts = documents.map((document) => writeJson(document));
    return this.use((gateway) => gateway.putAll(this.path, texts, mode));
  }

  replace(document: Document, where: Value): Promise<boolean> {
    return this.use((gateway) => gateway.put(this.path, writeJson(document), { condition: conditionText(where) }));
  }

  update(id: Value, mutation: Value, where?: Value): Promise<boolean> {
    return this.use((gateway) => gateway.update(this.path, id, mutationText(mutation), optionalText(where)));
  }

  async delete(id: Value, where?: Value): Promise<boolean> {
    if (where === undefined) return this.use((gateway) => gateway.delete(this.path, id));
    // The gateway's own check-and-delete succeeds where there is no document.
    const both = allOfTexts(idIs('$eq', id), conditionText(where)) as string;
    return (await this.use((gateway) => gateway.deleteWhere(this.path, both))) > 0;
  }

  updateWhere(where: Value, mutation: Value): Promise<number> {
    return this.use((gateway) => gateway.updateWhere(this.path, conditionText(where), mutationText(mutation)));
  }

  deleteWhere(where: Value): Promise<number> {
    return this.use((gateway) => gateway.deleteWhere(this.path, conditionText(where)));
  }
}
