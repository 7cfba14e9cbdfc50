import { escapeRegExp } from '../../../base/text.ts';
import { TAGS } from '../../../ojai/tags.ts';
import type { TypeName } from '../../../ojai/value.ts';
import type { Shape } from './shape.ts';

// Most records have a shape that has been seen before. A regular expression tells that several times faster than
// parsing them would, and those that it matches are staged as they are.

const MAX_PLACES = 400;

const STRING = String.raw`"[^"\\\x00-\x1f]*(?:\\(?:["\\/bfnrt]|u(?![dD][89a-fA-F])[\da-fA-F]{4})[^"\\\x00-\x1f]*)*"`;
const WHOLE = String.raw`-?(?:0|[1-9]\d{0,17})`;
const FRACTION = String.raw`(?:\.\d+(?:[eE][+-]?\d\d?)?|[eE][+-]?\d\d?)`;
const DAY = String.raw`\d{4}-\d\d-\d\d`;
const TIME = String.raw`\d\d:\d\d:\d\d(?:\.\d{3})?`;

const TAGGED = /\{"\$(?:number(?:Byte|Short|Int|Long|Float)|decimal|dateDay|time|date)":("[^"]*"|[^"}]*)\}/g;

/** Only for text that a pattern has matched. In a string, the quote after the brace would have a backslash. */
export function withoutTags(json: string): string {
  return json.includes('{"$') ? json.replace(TAGGED, '$1') : json;
}

export interface Notation {
  /** Whether a number with no point and no tag is a DOUBLE, or a BIGINT. */
  readonly hasOnlyDoubles: boolean;
  readonly hasSpaces: boolean;
}

/** Matches the JSON values that would add nothing to a shape. Undefined if the shape is too large for that. */
export function patternOf(root: Shape, { hasOnlyDoubles, hasSpaces }: Notation): string | undefined {
  const gap = hasSpaces ? '[ \\t\\r\\n]*' : '';
  let places = 0;
  const list = (open: string, item: string, close: string): string =>
    `\\${open}${gap}(?:${item}${gap}(?:,${gap}(?!\\${close})|(?=\\${close})))*\\${close}`;
  const tagged = (kind: keyof typeof TAGS, content: string): string => `\\{"\\${TAGS[kind]}":${content}\\}`;

  function ofKind(shape: Shape, kind: TypeName): string[] {
    switch (kind) {
      case 'string':
        return [STRING];
      case 'boolean':
        return ['true', 'false'];
      case 'double':
        return [`${WHOLE}${FRACTION}${hasOnlyDoubles ? '?' : ''}`];
      case 'long':
        return [tagged(kind, WHOLE), ...(hasOnlyDoubles ? [] : [WHOLE])];
      case 'byte':
      case 'short':
      case 'int':
        return [tagged(kind, WHOLE)];
      case 'float':
        return [tagged(kind, `${WHOLE}${FRACTION}?`)];
      case 'decimal': {
        const { whole, fraction } = shape.digits;
        return [tagged(kind, `"-?\\d{1,${whole}}${fraction > 0 ? `(?:\\.\\d{1,${fraction}})?` : ''}"`)];
      }
      case 'date':
        return [tagged(kind, `"${DAY}"`)];
      case 'time':
        return [tagged(kind, `"${TIME}"`)];
      case 'timestamp':
        return [tagged(kind, `"${DAY}T${TIME}Z"`)];
      case 'array':
        return [list('[', ofShape(shape.elements()), ']')];
      case 'map': {
        const members = [...shape.members.values()]
          .filter(({ name, key }) => name === key)
          .map(({ name, shape: inner }) => `${escapeRegExp(JSON.stringify(name))}${gap}:${gap}${ofShape(inner)}`);
        return [list('{', `(?:${members.join('|') || '(?!)'})`, '}')];
      }
      default:
        return [];
    }
  }

  function ofShape(shape: Shape): string {
    if (++places > MAX_PLACES) return '';
    return `(?:${[...[...shape.kinds].flatMap((kind) => ofKind(shape, kind)), 'null'].join('|')})`;
  }

  const [pattern] = ofKind(root, 'map');
  return places > MAX_PLACES ? undefined : pattern;
}
