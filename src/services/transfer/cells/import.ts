// Recognises an export of a binary table, and imports its cells.
import { invalid } from '../../../base/errors.ts';
import { createBinaryTable, type FamilySpec } from '../../../datasets/cells/admin.ts';
import { fromBuffer } from '../../../datasets/cells/bytes.ts';
import { type CellCounts, loadCells } from '../../../datasets/cells/load.ts';
import type { Tables } from '../../../datasets/table/tables.ts';
import { unzippedStart, withWholeStart } from '../../../formats/gzip.ts';
import type { ByteSource } from '../sources.ts';
import { HEADING_MARK, type Heading, readCell, readHeading } from './format.ts';
import { forEachLine, type LineInput } from './lines.ts';

/** This is enough to reach the heading's mark, even if a tool has sorted the families before it. */
const PEEKED_BYTES = 1 << 14;

/** What to do with rows or documents that were aimed at a binary table. */
export const NOT_CELLS_HINT = 'load CSV or TSV with "hbase ImportTsv", and documents into a JSON table';

/** The start of a cell's line, whichever of its keys comes first. */
const STARTS_AS_CELL = /^\s*\{\s*"(row|family|qualifier|timestamp|value|ttl)"|^\s*\{.*"qualifier"/;

/** Tests whether a source is an export of a binary table. The caller must then read the `source` that is returned. */
export function peekAt(original: ByteSource): { isBinaryTable: boolean; source: ByteSource } {
  const rest = withWholeStart(original.read(), PEEKED_BYTES);
  const first: Buffer = rest.next().value ?? Buffer.alloc(0);
  // Without its mark and its NULs, UTF-16 reads like UTF-8 here.
  const start = fromBuffer(unzippedStart(first.subarray(0, PEEKED_BYTES))).replace(/[\0\x80-\xff]/g, '');
  const isBinaryTable = HEADING_MARK.test(
    start
      .trimStart()
      .split(/[\r\n]/, 1)
      .join(),
  );
  if (original.size !== undefined) {
    // A file can be read again, and so need not stay open.
    rest.return(undefined);
    return { isBinaryTable, source: original };
  }
  const source = {
    ...original,
    *read() {
      try {
        if (first.length > 0) yield first;
        yield* rest;
      } finally {
        rest.return(undefined);
      }
    },
  };
  return { isBinaryTable, source };
}

/** Warns if an existing table's families keep fewer versions, or keep them for less time, than the source's did. */
export function warnOfShorterRetention(tables: Tables, path: string, families: readonly FamilySpec[]): void {
  for (const { cfname, maxversions, ttl } of tables.find(path)?.current().definition.families ?? []) {
    const original = families.find((family) => family.cfname === cfname)?.settings;
    const { warn } = tables.namespace.caller;
    if (maxversions < (original?.maxversions ?? 0))
      warn(`family ${cfname} of ${path} keeps only ${maxversions} of the source's ${original?.maxversions} versions`);
    if (original && ttl > 0 && ttl < (original.ttl || Number.POSITIVE_INFINITY))
      warn(`family ${cfname} of ${path} has a shorter TTL than the source's, so older cells have expired`);
  }
}

/** Streams exported cells into a table, all or nothing. A new table gets the families and regions of the first heading. */
export function importCells(tables: Tables, path: string, input: LineInput): Promise<CellCounts> {
  const now = tables.namespace.caller.now();
  let first: Heading | undefined;
  let hasCells = false;
  return loadCells(tables, {
    path,
    isBulk: true,
    create() {
      if (first) return createBinaryTable(tables, path, first.families, { splits: first.splits });
      throw invalid('the input has no heading', 'create the table first').within(path);
    },
    fill: (add) =>
      forEachLine(input, (line) => {
        if (HEADING_MARK.test(line)) {
          const heading = readHeading(line);
          warnOfShorterRetention(tables, path, heading.families);
          first ??= heading;
        } else if (/\S/.test(line)) {
          if (!first && !hasCells && !STARTS_AS_CELL.test(line))
            throw invalid(`${path} is a binary table, and this is not a cell as export writes it`, NOT_CELLS_HINT);
          hasCells = true;
          add(readCell(line, now));
        }
      }),
  });
}
