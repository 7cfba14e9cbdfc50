// SQLite's JSONB: each element is a header, with its type and the size of its payload, and then that payload.

export const Element = {
  null: 0,
  true: 1,
  false: 2,
  integer: 3,
  real: 5,
  text: 7,
  escapedText: 8,
  array: 11,
  object: 12,
} as const;

export const LONGEST_HEADER = 5;

/** Header included. */
export function elementLength(payload: number): number {
  return payload + (payload <= 11 ? 1 : payload <= 0xff ? 2 : payload <= 0xffff ? 3 : LONGEST_HEADER);
}

/** Returns the place of the payload. */
export function writeHeader(target: DataView, at: number, type: number, payload: number): number {
  if (payload <= 11) {
    target.setUint8(at, (payload << 4) | type);
    return at + 1;
  }
  if (payload <= 0xff) {
    target.setUint16(at, ((0xc0 | type) << 8) | payload);
    return at + 2;
  }
  const isShort = payload <= 0xffff;
  target.setUint8(at, (isShort ? 0xd0 : 0xe0) | type);
  if (isShort) target.setUint16(at + 1, payload);
  else target.setUint32(at + 1, payload);
  return at + (isShort ? 3 : LONGEST_HEADER);
}

/** The type of a JSON string or number, and the text that is its payload. */
export function scalarElement(json: string): [type: number, payload: string] {
  if (json.startsWith('"')) return [json.includes('\\') ? Element.escapedText : Element.text, json.slice(1, -1)];
  return [/[.e]/i.test(json) ? Element.real : Element.integer, json];
}
