// The figures that the metrics commands show, and their units.
import { meanLatency, type Traffic } from '../../src/storage/audit-outbox/traffic.ts';
import { readableSize } from './fs/layout.ts';

export const METERED_SHOP = [
  'volume create -name shop -path /shop -metricsenabled true',
  'fs -put customers.jsonl /shop',
];

export function howToEnable(name = '<volume>'): string {
  return `turn them on with "volume modify -name ${name} -metricsenabled true"`;
}

/** The fields of a row, with latencies in microseconds. */
export function figuresOf({ read, write }: Traffic) {
  return {
    readOps: read.ops,
    readBytes: read.bytes,
    readLatency: meanLatency(read),
    writeOps: write.ops,
    writeBytes: write.bytes,
    writeLatency: meanLatency(write),
  };
}

export function showCount(count: number): string {
  return count < 1e5 ? String(Math.round(count * 10) / 10) : `${Math.round(count / 1000)}k`;
}

export function showBytes(bytes: number): string {
  return bytes < 1024 ? `${Math.round(bytes)} B` : `${readableSize(bytes)}B`;
}

export function showMicros(micros: number): string {
  return micros < 1000
    ? `${Math.round(micros)} µs`
    : micros < 1e6
      ? `${(micros / 1000).toFixed(1)} ms`
      : `${(micros / 1e6).toFixed(1)} s`;
}
