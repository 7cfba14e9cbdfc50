import { Errno, invalid, MaprError } from '../base/errors.ts';
import { inBatches } from '../base/iterate.ts';
import { quote } from '../base/text.ts';
import { type Answer, backOff, type Endpoint, isPassing, type Patience, refusedBy, send } from './http.ts';

/** Each has an id, so that sending it twice does no harm. */
export interface BulkAction {
  readonly index: string;
  readonly id: string;
  /** JSON on one line. Without it, the document is deleted. */
  readonly document?: string | undefined;
}

/** An action that the server will never take, such as a document that does not fit the mapping. */
export interface Rejection<Action> {
  readonly action: Action;
  readonly status: number;
  readonly reason: string;
}

interface ItemResult {
  readonly status: number;
  readonly error?: { readonly type?: string; readonly reason?: string } | string;
}

const REQUEST_CHARACTERS = 4 * 2 ** 20;
const TOO_LARGE = 413;

export function checkIndexName(name: string): string {
  const isAllowed = /^[^-_+\\/*?"<>|,#:\s][^\\/*?"<>|,#:\s]*$/.test(name) && !/^\.\.?$/.test(name);
  if (isAllowed && name === name.toLowerCase() && Buffer.byteLength(name) <= 255) return name;
  throw invalid(`${quote(name)} is not an index name`, 'use lower-case letters, digits and - _ .');
}

function linesOf({ index, id, document }: BulkAction): string {
  const target = JSON.stringify({ _index: index, _id: id });
  return document === undefined ? `{"delete":${target}}\n` : `{"index":${target}}\n${document}\n`;
}

function reasonOf({ error }: ItemResult): string {
  return typeof error === 'string' ? error : [error?.type, error?.reason].filter(Boolean).join(': ');
}

/** A client of Elasticsearch's `_bulk` API, which OpenSearch has too. */
export class BulkClient {
  constructor(
    readonly endpoint: Endpoint,
    private readonly patience: Patience,
  ) {}

  /**
   * Applies the actions, those on one document in their order, and returns the ones rejected for good. It throws if the
   * server stays away or busy; some may have been applied by then.
   */
  async apply<Action extends BulkAction>(actions: Iterable<Action>): Promise<Rejection<Action>[]> {
    let rejections: Rejection<Action>[] = [];
    for (const batch of inBatches(actions, REQUEST_CHARACTERS, (action) => 100 + (action.document?.length ?? 0))) {
      rejections = rejections.concat(await this.applyBatch(batch));
    }
    return rejections;
  }

  private async applyBatch<Action extends BulkAction>(batch: readonly Action[]): Promise<Rejection<Action>[]> {
    const rejections: Rejection<Action>[] = [];
    for (let [pending, failures] = [batch, 0]; ; failures++) {
      const results = await this.resultsOf(pending);
      const delayed = new Set<string>();
      const busy = results.find(({ status, error }) => error && isPassing(status));
      pending = pending.filter((action, at) => {
        const result = results[at] as ItemResult;
        const key = `${action.index}/${action.id}`;
        // What followed a delayed action on its document is sent again too, or the older one would win.
        if (result.error && isPassing(result.status)) delayed.add(key);
        if (result.error && !delayed.has(key))
          rejections.push({ action, status: result.status, reason: reasonOf(result) });
        return delayed.has(key);
      });
      if (!busy) return rejections;
      if (failures >= this.patience.retries) {
        throw new MaprError(Errno.busy, `the server still answers ${busy.status} ${reasonOf(busy)}`, {
          place: this.endpoint.url,
          hint: 'run the command again when it has recovered',
        });
      }
      await backOff(failures, this.patience);
    }
  }

  /** One result for each action. A request that is too large for the server is halved. */
  private async resultsOf(actions: readonly BulkAction[]): Promise<ItemResult[]> {
    const request = { path: '/_bulk', contentType: 'application/x-ndjson', body: actions.map(linesOf).join('') };
    const answer = await send(this.endpoint, request, this.patience);
    if (answer.status !== TOO_LARGE) return this.itemsIn(answer, actions.length);
    if (actions.length === 1) return [{ status: TOO_LARGE, error: 'the document is larger than the server takes' }];
    const half = actions.length >> 1;
    return [...(await this.resultsOf(actions.slice(0, half))), ...(await this.resultsOf(actions.slice(half)))];
  }

  private itemsIn(answer: Answer, count: number): ItemResult[] {
    if (answer.status !== 200) throw refusedBy(this.endpoint, answer);
    try {
      const { items } = JSON.parse(answer.text) as { items: Record<string, ItemResult>[] };
      const results = items.flatMap((item) => Object.values(item));
      if (results.length === count && results.every(({ status }) => Number.isInteger(status))) return results;
    } catch {
      // Reported below, as is any other answer that does not account for every action.
    }
    throw new MaprError(Errno.io, "the answer is not one of Elasticsearch's bulk API", {
      place: this.endpoint.url,
      hint: 'check the address and its port, which is usually 9200',
    });
  }
}
