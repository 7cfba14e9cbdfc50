// Builds the SQL expressions that read one field (a site) out of a JSONB document.
import type { FieldPath, Step } from '../../../ojai/field-path.ts';
import { typeOfTag } from '../../../ojai/tags.ts';
import type { Bindings } from '../../../storage/sqlite/bindings.ts';

/** SQL for one place in a stored document. Every expression is NULL where the place is missing. */
export interface Site {
  /** SQLite's name for the JSON type there; a tagged value is an 'object'. */
  readonly type: string;
  /** A string or a plain number as an SQL value. It is 1 for true as well, so check `type` too. */
  readonly scalar: string;
  /** Most strings and plain numbers as SQL values, at the cost of one lookup; NULL says nothing about the rest. */
  readonly plain: string;
  /** The JSON text, at least of an object or an array. */
  readonly json: string;
  /** The value as a JSONB array: itself, or its only element. */
  asArray(): string;
  below(steps: FieldPath): Site;
}

/** Whether SQLite would follow a name to something else than the field that it names. */
export function isUnsafeInSql(step: Step): boolean {
  return typeof step === 'string' && (typeOfTag(step) !== undefined || step.includes('\0'));
}

function sqlitePath(steps: FieldPath): string {
  const label = (name: string): string =>
    JSON.stringify(name).replace(/\\(.)/g, (all, char) => (char === '"' ? '\\u0022' : all));
  return `$${steps.map((step) => (typeof step === 'string' ? `.${label(step)}` : `[${String(step)}]`)).join('')}`;
}

/** The place that names and indexes lead to within `root`, which is SQL for a JSONB value. */
export function siteAt(bindings: Bindings, root: string, steps: FieldPath = []): Site {
  const path = bindings.bind(sqlitePath(steps));
  const type = `json_type(${root}, ${path})`;
  const json = `(${root} -> ${path})`;
  return {
    type,
    json,
    scalar: `(${root} ->> ${path})`,
    // An object or an array is extracted as a blob, and false and true as 0 and 1.
    plain: `nullif(nullif(nullif(min(jsonb_extract(${root}, ${path}), x''), x''), 0), 1)`,
    asArray: () =>
      `CASE coalesce(${type}, '') WHEN 'array' THEN jsonb_extract(${root}, ${path}) WHEN '' THEN NULL ELSE jsonb_array(${json}) END`,
    below: (more) => siteAt(bindings, root, [...steps, ...more]),
  };
}

/** The current row of `jsonb_each(...) AS alias`. Its `asArray` is right only for objects and arrays. */
export function elementSite(bindings: Bindings, alias: string): Site {
  const container = siteAt(bindings, `iif(${alias}.type IN ('object', 'array'), ${alias}.value, NULL)`);
  const site: Site = {
    ...container,
    type: `${alias}.type`,
    scalar: `${alias}.atom`,
    plain: `iif(${alias}.type IN ('text', 'integer', 'real'), ${alias}.atom, NULL)`,
    below: (steps) => (steps.length === 0 ? site : container.below(steps)),
  };
  return site;
}
