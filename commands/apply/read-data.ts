import { isAbsolute, join } from 'node:path';
import { quote } from '../../src/base/text.ts';
import { writeJson } from '../../src/ojai/json-writer.ts';
import type { Part } from '../../src/services/manifest/part.ts';
import { expandTilde } from '../../src/services/transfer/sources.ts';
import { importFiles } from '../import.ts';
import { streamProduce } from '../stream/produce.ts';
import { faultAt, type InlineRecord, type StartingData } from './entry.ts';
import { paramsOf } from './kinds.ts';
import { readSettings, refuseUnknown } from './read-settings.ts';

type Holder = 'json' | 'binary' | 'topic';

const IMPORT_PARAMS = paramsOf(importFiles, 'source', 'table', 'dry-run', 'skip-bad', 'force', 'insertionorder');
const PRODUCE_PARAMS = paramsOf(streamProduce, 'topic', 'file', 'value', 'header');
const ROW_HINT = 'write a row as "- {row: r1, family:qualifier: value}"';

function cellsOf(item: Part): InlineRecord[] {
  const fields = item.fields(ROW_HINT);
  const row = fields.get('row')?.value.text();
  if (row === undefined || fields.size < 2) throw item.fault('a row needs its key and a cell', ROW_HINT);
  fields.delete('row');
  return [...fields].map(([column, { keyPlace: place, value }]) => {
    const [, family, qualifier] = /^([^:]+):(.*)$/s.exec(column) ?? [];
    if (!family) throw faultAt({ place }, `${quote(column)} is not family:qualifier`, ROW_HINT);
    return { line: JSON.stringify({ row, family, qualifier, value: value.text() }), place };
  });
}

function recordsOf(item: Part, holder: Holder): InlineRecord[] {
  const { place, shape } = item;
  if (holder === 'binary') return cellsOf(item);
  if (shape === 'map') return [{ line: writeJson(item.record()), place }];
  if (holder === 'json') throw item.fault('a document is a map', 'write it as "- {_id: a1, name: Ada}"');
  const line = item.text();
  if (/^[^\r\n]*\S[^\r\n]*$/.test(line)) return [{ line, place }];
  throw item.fault('a message is one line that is not blank', 'add "records: true", and write it as {value: "..."}');
}

/** `data` is the name of a file, a list of records, or a map with one of those and the flags to read it by. */
export function readData(part: Part, holder: Holder, folder: string): StartingData {
  const params = holder === 'topic' ? PRODUCE_PARAMS : IMPORT_PARAMS;
  const hint = 'name a file, or list the records';
  const fields = part.shape === 'map' ? part.fields(hint) : undefined;
  if (fields) refuseUnknown(fields, ['file', 'inline', ...Object.keys(params)], 'data');
  if (fields && fields.has('file') === fields.has('inline')) throw part.fault('data has either file or inline', hint);
  const given = (fields?.get('file') ?? fields?.get('inline'))?.value ?? part;
  const shared = { place: given.place, flags: fields ? readSettings(fields, params) : [] };
  if (fields ? fields.has('inline') : part.shape === 'list')
    return { ...shared, source: given.items(hint).flatMap((item) => recordsOf(item, holder)) };
  const path = expandTilde(given.text());
  if (path === '' || path === '-') throw given.fault('this names no file', hint);
  return { ...shared, source: isAbsolute(path) ? path : join(folder, path) };
}
