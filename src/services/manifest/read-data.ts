// Parses the starting data of a table or a topic in a manifest.
import { isAbsolute, join } from 'node:path';
import { quote } from '../../base/text.ts';
import { writeJson } from '../../ojai/json-writer.ts';
import { expandTilde } from '../transfer/sources.ts';
import { errorAt, type InlineRecord, type StartingData } from './manifest.ts';
import type { Part } from './part.ts';
import { readSettings, refuseUnknown } from './read-settings.ts';
import type { Schema } from './schema.ts';

type Holder = 'json' | 'binary' | 'topic';

const ROW_HINT = 'write a row as "- {row: r1, family:qualifier: value}"';

function cellsOf(item: Part): InlineRecord[] {
  const fields = item.fields(ROW_HINT);
  const row = fields.get('row')?.value.text();
  if (row === undefined || fields.size < 2) throw item.fault('a row needs its key and a cell', ROW_HINT);
  fields.delete('row');
  return [...fields].map(([column, { keyPlace: place, value }]) => {
    const [, family, qualifier] = /^([^:]+):(.*)$/s.exec(column) ?? [];
    if (!family) throw errorAt({ place }, `${quote(column)} is not family:qualifier`, ROW_HINT);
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
export function readData(part: Part, holder: Holder, folder: string, { dataParams }: Schema): StartingData {
  const params = dataParams[holder === 'topic' ? holder : 'table'];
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
