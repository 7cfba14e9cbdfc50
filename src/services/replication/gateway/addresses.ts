import { invalid } from '../../../base/errors.ts';
import { quote } from '../../../base/text.ts';

export interface HostPort {
  readonly host: string;
  readonly port: number | undefined;
}

/** `host`, `host:port` or `[v6]:port`. */
export function readAddress(text: string): HostPort | undefined {
  const [, name, v6, port] = /^(?:(\w[\w.-]{0,252})|\[([\da-f:.]+)\])(?::(\d{1,5}))?$/i.exec(text) ?? [];
  const host = name ?? v6;
  if (!host || Number(port ?? 0) > 65_535) return undefined;
  return { host, port: port === undefined ? undefined : Number(port) };
}

export function parseAddress(text: string): HostPort {
  const address = readAddress(text);
  if (address) return address;
  throw invalid(`${quote(text)} is not the address of a gateway`, 'write host or host:port');
}

export function formatAddress({ host, port }: HostPort): string {
  return `${host.includes(':') ? `[${host}]` : host}${port === undefined ? '' : `:${port}`}`;
}

export function splitAddresses(text: string): string[] {
  return text
    .trim()
    .split(/[\s,]+/)
    .map((each) => formatAddress(parseAddress(each)));
}

export function checkClusterName(name: string): string {
  if (/^\w[\w.-]{0,127}$/.test(name)) return name;
  throw invalid(`${quote(name)} is not a cluster name`, 'use up to 128 letters, digits and _ . -');
}
