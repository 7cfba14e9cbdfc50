// Parses service logs into structured events, joining continuation lines such as stack traces to their event.
import type { Cluster } from '../../cluster/cluster.ts';
import { ClusterNode } from '../../storage/node/node.ts';
import type { Captures, Grok } from './grok.ts';
import type { LogInput } from './inputs.ts';
import { fieldsOf } from './layouts.ts';
import { LONGEST_BYTES, lineBatches } from './lines.ts';
import { timeIn } from './timestamps.ts';

/** One log event. Any field may be empty, and a grok pattern may add more. */
export type LogEvent = {
  readonly level: string;
  readonly class: string;
  readonly message: string;
  /** When it was logged, in milliseconds. */
  readonly event_time: number | null;
  readonly service_name: string;
  /** When it was read, in seconds. */
  readonly '@timestamp': number;
  readonly fqdn: string;
  readonly clusterid: string;
};

export interface PlacedEvent {
  readonly event: LogEvent;
  /** Offsets in the file. */
  readonly start: number;
  readonly end: number;
}

export interface Reading {
  readonly groks: readonly Grok[];
  /** Whether a line that starts no event belongs to the one before. */
  readonly joinsLines: boolean;
  /** Overrides the service name that is derived from each file's name. */
  readonly service?: string | undefined;
}

const TIME_FIELDS = ['event_time', 'timestamp', 'time'];
const CONTINUES = /^(\s|Caused by: )/;

/** An event that further lines may still join. */
interface Draft {
  readonly captures: Captures | undefined;
  readonly lines: string[];
  readonly start: number;
  end: number;
}

/** Cuts logs into events. */
export class EventReader {
  private readonly node: { readonly fqdn: string; readonly clusterid: string };

  constructor(
    private readonly cluster: Cluster,
    private readonly reading: Reading,
  ) {
    const { hostname, ids } = new ClusterNode(cluster.volumes);
    this.node = { fqdn: hostname, clusterid: ids.cluster };
  }

  async *batches(input: LogInput, from = 0, onUnended?: () => void): AsyncGenerator<PlacedEvent[]> {
    const { caller, volumes } = this.cluster;
    const { groks, joinsLines } = this.reading;
    let draft: Draft | undefined;
    for await (const lines of lineBatches(input, from, onUnended)) {
      volumes.catalog.db.options.checkCancelled?.();
      const now = caller.now();
      const whole: PlacedEvent[] = [];
      for (const { text, start, end } of lines) {
        const isBlank = text.trim() === '';
        const captures = isBlank ? undefined : fieldsOf(text, groks, now);
        const mayJoin = joinsLines && !captures && (draft?.captures !== undefined || CONTINUES.test(text));
        if (draft && (isBlank || mayJoin) && end - draft.start <= LONGEST_BYTES) {
          draft.lines.push(text);
          draft.end = end;
        } else if (!isBlank) {
          if (draft) whole.push(this.finish(draft, input));
          draft = { captures, lines: [text], start, end };
        }
      }
      yield whole;
    }
    if (draft) yield [this.finish(draft, input)];
  }

  private finish({ captures = new Map(), lines, start, end }: Draft, input: LogInput): PlacedEvent {
    const { caller } = this.cluster;
    const take = (name: string, usual = ''): string => {
      const value = captures.get(name);
      captures.delete(name);
      return value === undefined ? usual : String(value);
    };
    const timeField = TIME_FIELDS.find((name) => captures.has(name));
    const time = timeField && timeIn(captures.get(timeField) ?? '', caller.now());
    if (timeField && time === undefined)
      caller.warn(
        `${input.path} has times in a form that is unknown or ambiguous; they are kept in the field logged_time`,
      );
    if (timeField) {
      const written = take(timeField);
      if (time === undefined) captures.set('logged_time', written);
    }
    const event = {
      level: take('level').toUpperCase().replace('WARNING', 'WARN'),
      class: take('class'),
      message: [take('message', lines[0]), ...lines.slice(1)].join('\n').trimEnd(),
      event_time: typeof time === 'number' ? time : null,
      service_name: take('service_name', this.reading.service ?? input.service),
      '@timestamp': Math.floor(caller.now() / 1000),
      fqdn: take('fqdn', this.node.fqdn),
      clusterid: take('clusterid', this.node.clusterid),
    };
    return { event: captures.size === 0 ? event : { ...event, ...Object.fromEntries(captures), ...event }, start, end };
  }
}
