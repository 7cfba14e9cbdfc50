import { type Answer, type Endpoint, isTransient, refusedBy, send } from '../../base/endpoint.ts';
import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { inBatches } from '../../base/iterate.ts';
import { Retries, type RetryPolicy } from '../../base/retry.ts';
import { quote } from '../../base/text.ts';
import { writePlainJson } from '../../ojai/json-writer.ts';
import { isMap, type Value } from '../../ojai/value.ts';

/** Each has an id, so that sending it twice does no harm. */
export interface BulkAction {
  readonly index: string;
  readonly id: string;
  /** JSON on one line. Without it, the document is deleted. */
  readonly document?: string | undefined;
}

/** An action that the server refuses for a fault of its own document, such as a value that does not fit the mapping. */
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
const MAX_ID_BYTES = 512;

/**
 * The errors that blame the document. The status cannot tell: a closed index and a missing pipeline answer 400 too.
 * Any other error keeps the action waiting, so an unknown one loses nothing.
 */
const DOCUMENT_FAULT =
  /^((mapper_parsing|document_parsing|strict_dynamic_mapping)_exception|illegal_argument_exception: (mapper \[|can't merge a non|Limit of |Document contains at least one immense term))/;

/** The server's own rules would index a DOUBLE with seven digits, and cut a fraction that comes to a LONG field. */
const NUMBER_MAPPINGS = JSON.stringify({
  mappings: {
    dynamic_templates: [
      { maprlite_doubles: { match_mapping_type: 'double', mapping: { type: 'double' } } },
      { maprlite_longs: { match_mapping_type: 'long', mapping: { type: 'long', coerce: false } } },
    ],
  },
});

/** JSON without tags. A whole DOUBLE, FLOAT or DECIMAL gets a `.0`, since the first value of a field decides its type. */
export function writeIndexedJson(value: Value): string {
  if (Array.isArray(value)) return `[${value.map(writeIndexedJson).join()}]`;
  if (isMap(value))
    return `{${Array.from(value, ([key, child]) => `${JSON.stringify(key)}:${writeIndexedJson(child)}`).join()}}`;
  const json = writePlainJson(value);
  const mayHaveFraction =
    typeof value === 'object' ? value?.type === 'float' || value?.type === 'decimal' : typeof value === 'number';
  return mayHaveFraction && /^-?\d+$/.test(json) ? `${json}.0` : json;
}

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

/** A delete from an index that does not exist has nothing left to do. */
function hasFailed({ document }: BulkAction, result: ItemResult): boolean {
  return !!result.error && (document !== undefined || !reasonOf(result).startsWith('index_not_found_exception'));
}

/** The server refuses a whole request for one such id. */
function hasBadId({ id }: BulkAction): boolean {
  return id === '' || Buffer.byteLength(id) > MAX_ID_BYTES;
}

/** A client of Elasticsearch's `_bulk` API, which OpenSearch has too. */
export class BulkClient {
  constructor(
    readonly endpoint: Endpoint,
    private readonly retryPolicy: RetryPolicy,
  ) {}

  /** An index that exists, or that the login may not create, is left to the server and its own mappings. */
  async createIndex(index: string): Promise<void> {
    const request = { method: 'PUT', path: `/${encodeURIComponent(index)}`, body: NUMBER_MAPPINGS } as const;
    const answer = await send(this.endpoint, request, this.retryPolicy);
    const mayWorkLater = /"(cluster_block|validation)_exception"/.test(answer.text);
    if (mayWorkLater || answer.status === 401 || isTransient(answer.status)) throw refusedBy(this.endpoint, answer);
  }

  /**
   * Applies the actions, those on one document in their order, and returns the ones rejected for good. It throws if the
   * server or the index does not take the others; some may have been applied by then.
   */
  async apply<Action extends BulkAction>(actions: Iterable<Action>): Promise<Rejection<Action>[]> {
    let rejections: Rejection<Action>[] = [];
    for (const batch of inBatches(actions, REQUEST_CHARACTERS, (action) => 100 + (action.document?.length ?? 0))) {
      rejections = rejections.concat(await this.applyBatch(batch));
    }
    return rejections;
  }

  private async applyBatch<Action extends BulkAction>(batch: readonly Action[]): Promise<Rejection<Action>[]> {
    const rejections = batch
      .filter((action) => hasBadId(action) && action.document !== undefined)
      .map((action) => ({ action, status: 400, reason: `an _id must have 1 to ${MAX_ID_BYTES} bytes` }));
    let pending = batch.filter((action) => !hasBadId(action));
    const retries = new Retries(this.retryPolicy);
    while (pending.length > 0) {
      const results = await this.resultsOf(pending);
      const delayed = new Set<string>();
      let obstacle: ItemResult | undefined;
      pending = pending.filter((action, at) => {
        const result = results[at] as ItemResult;
        const key = `${action.index}/${action.id}`;
        // What followed a delayed action on its document is sent again too, or the older one would win.
        if (delayed.has(key) || !hasFailed(action, result)) return delayed.has(key);
        const [status, reason] = [result.status, reasonOf(result)];
        if (status === TOO_LARGE || DOCUMENT_FAULT.test(reason)) rejections.push({ action, status, reason });
        else {
          delayed.add(key);
          obstacle ??= result;
        }
        return delayed.has(key);
      });
      if (!obstacle) break;
      if (!isTransient(obstacle.status) || !(await retries.backOff())) {
        throw new MaprError(Errno.busy, `the index takes no changes: ${obstacle.status} ${reasonOf(obstacle)}`, {
          place: this.endpoint.url,
          hint: 'nothing is lost; mend that at the server, and run the command again',
        });
      }
    }
    return rejections;
  }

  /** One result for each action. A request that is too large for the server is halved. */
  private async resultsOf(actions: readonly BulkAction[]): Promise<ItemResult[]> {
    const request = { path: '/_bulk', contentType: 'application/x-ndjson', body: actions.map(linesOf).join('') };
    const answer = await send(this.endpoint, request, this.retryPolicy);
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
