import type { Condition } from './condition.ts';
import { EACH, type FieldPath, formatFieldPath } from './field-path.ts';
import { writeJson } from './json-writer.ts';

/** A condition as a query plan shows it, such as `((uid = "101") and (age > 30))`. */
export function formatCondition(condition: Condition, path: FieldPath = [], field = formatFieldPath(path)): string {
  switch (condition.kind) {
    case 'and':
    case 'or': {
      const parts = condition.parts.map((part) => formatCondition(part, path, field));
      return parts.length === 0 ? 'true' : `(${parts.join(` ${condition.kind} `)})`;
    }
    case 'not':
      return `(not ${formatCondition(condition.part, path, field)})`;
    case 'cast':
      return formatCondition(condition.part, path, `$CAST(${field}@${condition.type.toUpperCase()})`);
    case 'at': {
      const { part } = condition;
      const text = formatCondition(part, [...path, ...condition.path]);
      const needsOneElement = condition.path.includes(EACH) && (part.kind === 'and' || part.kind === 'not');
      return needsOneElement ? `one element ${text}` : text;
    }
    case 'exists':
      return `(${field} exists)`;
    case 'in': {
      const values = condition.values.map((value) => writeJson(value));
      return values.length === 1 ? `(${field} = ${values[0]})` : `(${field} in [${values.join(', ')}])`;
    }
    case 'range':
      return `(${field} ${condition.operator} ${writeJson(condition.bound)})`;
    case 'type':
      return `(typeof ${field} = ${condition.type.toUpperCase()})`;
    case 'size':
      return `(sizeof ${field} ${condition.operator} ${condition.size})`;
    case 'pattern':
      return `(${field} ${condition.pattern.text})`;
  }
}
