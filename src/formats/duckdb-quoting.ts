// Names and text as DuckDB reads them, for the places where it takes no bound parameter.

export function sqlName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function sqlString(text: string): string {
  const quoted = `'${text.replaceAll("'", "''")}'`;
  return text.includes('\0') ? `(${quoted.replaceAll('\0', "' || chr(0) || '")})` : quoted;
}

/**
 * DuckDB's names ignore case and cannot be empty, nor can a STRUCT be. So a key may end with this mark and a
 * suffix, which users never see. The mark alone is a member of ours.
 */
export const KEY_MARK = '\u0001';
