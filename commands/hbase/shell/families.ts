// A column family's settings under HBase's names.
import { plural } from '../../../src/base/text.ts';
import type { FamilySpec } from '../../../src/datasets/cells/admin.ts';
import { showBytes, utf8Of } from '../../../src/datasets/cells/bytes.ts';
import { type Family, FOREVER } from '../../../src/datasets/table/definition.ts';
import type { Argument, Options } from '../../../src/query/ruby/argument.ts';

export const FAMILY_OPTIONS = [
  'NAME',
  'VERSIONS',
  'MIN_VERSIONS',
  'TTL',
  'IN_MEMORY',
  'COMPRESSION',
  'BLOCKSIZE',
  'BLOOMFILTER',
] as const;

const CODECS = ['NONE', 'OFF', 'LZF', 'LZ4', 'GZ', 'ZLIB', 'SNAPPY', 'LZO', 'ZSTD'] as const;
const UNITS = [
  ['DAY', 86_400, Number.POSITIVE_INFINITY],
  ['HOUR', 3600, 24],
  ['MINUTE', 60, 60],
  ['SECOND', 1, 60],
] as const;

/** It also reads what `describe` prints. */
function readTtl(argument: Argument): number {
  if (/^forever$/i.test(argument.text())) return 0;
  const described = /^(\d{1,9}) SECONDS?( \(.*\))?$/.exec(argument.text())?.[1];
  return (described ? Number(described) : argument.integer(0, FOREVER)) % FOREVER;
}

function showTtl(seconds: number): string {
  if (seconds === 0) return 'FOREVER';
  const parts = UNITS.flatMap(([unit, size, most]) => {
    const count = Math.floor(seconds / size) % most;
    return count > 0 ? plural(count, unit) : [];
  });
  return (seconds < 60 ? parts.join() : `${seconds} SECONDS (${parts.join(' ')})`).toUpperCase();
}

export function readFamily(name: Argument, options: Options<(typeof FAMILY_OPTIONS)[number]> = {}): FamilySpec {
  const settings = {
    maxversions: options.VERSIONS?.integer(1, FOREVER),
    minversions: options.MIN_VERSIONS?.integer(0, FOREVER),
    ttl: options.TTL && readTtl(options.TTL),
    inmemory: options.IN_MEMORY?.boolean(),
    compression: options.COMPRESSION?.choice(CODECS).replace('NONE', 'OFF').replace('GZ', 'ZLIB').toLowerCase(),
    blocksize: options.BLOCKSIZE?.integer(1, FOREVER),
    bloomfilter: options.BLOOMFILTER?.choice(['NONE', 'ROW', 'ROWCOL']),
  };
  const given = Object.entries(settings).filter(([, value]) => value !== undefined);
  return { cfname: name.text(), settings: Object.fromEntries(given) };
}

export function describeFamily(family: Family): Record<(typeof FAMILY_OPTIONS)[number], string> {
  return {
    NAME: showBytes(utf8Of(family.cfname)),
    BLOOMFILTER: family.bloomfilter ?? 'ROW',
    VERSIONS: String(family.maxversions),
    IN_MEMORY: String(family.inmemory),
    TTL: showTtl(family.ttl),
    COMPRESSION: family.compression.toUpperCase().replace('OFF', 'NONE').replace('ZLIB', 'GZ'),
    MIN_VERSIONS: String(family.minversions),
    BLOCKSIZE: String(family.blocksize ?? 65_536),
  };
}
