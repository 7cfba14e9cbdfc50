// The read and write counts behind volume metrics, and their format in the metrics log.

export const DIRECTIONS = ['read', 'write'] as const;
export type Direction = (typeof DIRECTIONS)[number];

export interface Flow {
  readonly ops: number;
  readonly bytes: number;
  /** The time that all of the operations took together. */
  readonly micros: number;
}

/** The reads and the writes of one volume in some span of time. */
export type Traffic = Readonly<Record<Direction, Flow>>;

/** Ten seconds of a volume's traffic, from `ts` on. */
export interface MetricsRecord extends Traffic {
  readonly ts: number;
  readonly vid: number;
}

export const WINDOW_MS = 10_000;

const NO_FLOW: Flow = { ops: 0, bytes: 0, micros: 0 };
export const NO_TRAFFIC: Traffic = { read: NO_FLOW, write: NO_FLOW };

function addFlows(a: Flow, b: Flow): Flow {
  return { ops: a.ops + b.ops, bytes: a.bytes + b.bytes, micros: a.micros + b.micros };
}

export function addTraffic(a: Traffic, b: Traffic = NO_TRAFFIC): Traffic {
  return { read: addFlows(a.read, b.read), write: addFlows(a.write, b.write) };
}

/** Returns the mean latency in microseconds. */
export function meanLatency({ ops, micros }: Flow): number {
  return ops === 0 ? 0 : Math.round((micros / ops) * 10) / 10;
}

export function startOfSpan(time: number, spanMs: number): number {
  return Math.floor(time / spanMs) * spanMs;
}

/** KB are not rounded. A double holds them exactly, so sums come out to the byte. */
export function formatMetricsRecord({ ts, vid, read, write }: MetricsRecord): string {
  const figure = (value: number): string => (Number.isInteger(value) ? `${value}.0` : String(value));
  const part = (prefix: string, flow: Flow): string =>
    `"${prefix}T":${figure(flow.bytes / 1024)},"${prefix}L":${figure(meanLatency(flow))},"${prefix}O":${figure(flow.ops)}`;
  return `{"ts":${ts},"vid":${vid},${part('RD', read)},${part('WR', write)}}`;
}

/** Undefined if the line is no such record. */
export function parseMetricsRecord(line: string): MetricsRecord | undefined {
  try {
    const { ts, vid, RDT, RDL, RDO, WRT, WRL, WRO } = JSON.parse(line);
    if (![ts, vid, RDT, RDL, RDO, WRT, WRL, WRO].every(Number.isFinite)) return undefined;
    const flow = (kb: number, mean: number, ops: number): Flow => ({ ops, bytes: kb * 1024, micros: mean * ops });
    return { ts, vid, read: flow(RDT, RDL, RDO), write: flow(WRT, WRL, WRO) };
  } catch {
    return undefined;
  }
}
