import { invalid } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import type { Document } from '../../ojai/document.ts';
import { writeJson } from '../../ojai/json-writer.ts';
import { checkFieldName, decodeTagged } from '../../ojai/tags.ts';
import { canonicalTimestamp } from '../../ojai/temporal.ts';
import { isMap, type Value, type ValueMap } from '../../ojai/value.ts';

// MongoDB's Extended JSON: version 1, and version 2 in its canonical and relaxed modes.

const NOT_FINITE = /^-?(NaN|Infinity)$/;
const UUID_SUBTYPE = 4;
/** The first keys of types that OJAI has nothing like. */
const FOREIGN = new Set(['$timestamp', '$regularExpression', '$regex', '$minKey', '$maxKey', '$code', '$dbPointer']);

/** Whether the first document's own `_id` is an ObjectId or a UUID. Tools that sort keys do not leave it first. */
function startsWithObjectId(start: string): boolean {
  let depth = 0;
  for (const [token, objectId] of start.matchAll(/("_id"(?=\s*:\s*\{\s*"\$(?:oid|uuid)"))|"(?:[^"\\]|\\.)*"?|[{}]/g)) {
    if (objectId && depth === 1) return true;
    if (token === '{') depth++;
    else if (token === '}' && --depth === 0) break;
  }
  return false;
}

/** Forms that OJAI's JSON refuses, so that text which holds one can only be MongoDB's. */
export function needsMongo(start: string, hasIdField: boolean): boolean {
  return (
    (!hasIdField && startsWithObjectId(start)) ||
    /\{\s*"\$(date"\s*:\s*\{|binary"\s*:\s*(\{|"[^"]*"\s*,\s*"\$type"))/.test(start)
  );
}

/** A MongoDB tag that OJAI's JSON reads as an ordinary field. */
export function mongoTagIn(start: string): string | undefined {
  return /\{\s*"(\$(?:oid|uuid|numberDecimal|numberDouble|regularExpression))"\s*:/.exec(start)?.[1];
}

function scalarText(tag: string, content: Value | undefined): string {
  if (typeof content === 'string') return content;
  if (typeof content === 'number') return writeJson(content);
  throw invalid(`${tag} holds ${quote(writeJson(content ?? null))}`, 'export the collection again');
}

function binaryOf(map: ValueMap): Value {
  const content = map.get('$binary');
  const [base64, subtype] = isMap(content)
    ? [content.get('base64'), content.get('subType')]
    : [content, map.get('$type')];
  const binary = decodeTagged('binary', scalarText('$binary', base64), true);
  const hex = Number(subtype) === UUID_SUBTYPE ? (binary.value as Buffer).toString('hex') : '';
  return hex.length === 32 ? hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-') : binary;
}

function dateOf(content: Value | undefined): Value {
  const millis = isMap(content) ? content.get('$numberLong') : content;
  const written = typeof content === 'string' ? content : Number(scalarText('$date', millis));
  return { type: 'timestamp', value: canonicalTimestamp(written) };
}

/** Undefined for a map that is no tagged value, or one that has to stay a map. */
function taggedOf(tag: string, map: ValueMap, onForeign: (tag: string) => void): Value | undefined {
  if (map.has('$binary') && map.size === (map.has('$type') ? 2 : 1)) return binaryOf(map);
  if (FOREIGN.has(tag)) return void onForeign(tag);
  if (map.size > 1) return undefined;
  const content = map.get(tag);
  switch (tag) {
    case '$oid':
    case '$uuid':
    case '$symbol':
      return scalarText(tag, content);
    case '$undefined':
      return null;
    case '$date':
      return dateOf(content);
    case '$numberInt':
    case '$numberLong':
      return decodeTagged(tag === '$numberInt' ? 'int' : 'long', scalarText(tag, content), true);
    case '$numberDouble':
    case '$numberDecimal': {
      const text = scalarText(tag, content);
      if (NOT_FINITE.test(text)) return void onForeign(`${tag} ${text}`);
      const decimal = decodeTagged('decimal', text, true);
      return tag === '$numberDouble' && Number.isFinite(Number(text)) ? Number(text) || 0 : decimal;
    }
    default:
      return undefined;
  }
}

function convert(value: Value, onForeign: (tag: string) => void): Value {
  if (Array.isArray(value)) return value.map((element) => convert(element, onForeign));
  if (!isMap(value)) return value;
  const [first = ''] = value.keys();
  const tagged = first[0] === '$' ? taggedOf(first, value, onForeign) : undefined;
  return tagged === undefined ? fromMongo(value, onForeign) : tagged;
}

/** Gives a document that was read without tags its OJAI types, in place. Other types stay the maps that they are. */
export function fromMongo(document: Document, onForeign: (tag: string) => void): Document {
  for (const [name, value] of document) {
    checkFieldName(name);
    if (typeof value === 'object') document.set(name, convert(value, onForeign));
  }
  return document;
}
