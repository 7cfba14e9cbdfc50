import { SCALARS } from '../scalars.ts';

export const CONNECTIVES = ['_and', '_or', '_not'] as const;

export const OWN_TYPE_NAMES: readonly string[] = [
  ...Object.keys(SCALARS).flatMap((name) => [name, `${name}Filter`]),
  ...['Query', 'Mutation', 'Subscription', 'Direction', 'StoredType'],
];

export function isName(text: string): boolean {
  return /^(?!__)[A-Za-z_]\w*$/.test(text);
}

export function upperFirst(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

export function lowerFirst(name: string): string {
  return name.charAt(0).toLowerCase() + name.slice(1);
}

export function pluralOf(name: string): string {
  if (/[^aeiou]y$/.test(name)) return `${name.slice(0, -1)}ies`;
  return /(s|x|z|ch|sh)$/.test(name) ? `${name}es` : `${name}s`;
}

export function singularOf(name: string): string {
  if (/(ss|us|is|[Ss]eries|[Nn]ews)$/.test(name)) return name;
  if (/([Mm]ovies|[Cc]ookies|[Cc]aches)$/.test(name)) return name.slice(0, -1);
  if (/..ies$/.test(name)) return `${name.slice(0, -3)}y`;
  return /(ss|x|ch|sh|[Ss]tatus)es$/.test(name) ? name.slice(0, -2) : name.replace(/(?<=.)s$/, '');
}

/** The types that are generated for an object type. */
export function typeNamesOf(name: string): Record<'input' | 'where' | 'orderBy' | 'page', string> {
  return { input: `${name}Input`, where: `${name}Where`, orderBy: `${name}OrderBy`, page: `${name}Page` };
}

type Operation = 'one' | 'list' | 'total' | 'page' | 'create' | 'update' | 'delete';

/** The fields of Query and Mutation that are generated for a type with a table. */
export function operationNamesOf(name: string, plural: string): Record<Operation, string> {
  return {
    one: lowerFirst(name),
    list: lowerFirst(plural),
    total: `total${upperFirst(plural)}`,
    page: `${lowerFirst(plural)}Page`,
    create: `create${upperFirst(name)}`,
    update: `update${upperFirst(name)}`,
    delete: `delete${upperFirst(name)}`,
  };
}

/** Every name that a type uses up. Those of operations end in brackets, since they cannot clash with those of types. */
export function namesTakenBy(name: string, plural?: string): string[] {
  const operations = plural === undefined ? [] : Object.values(operationNamesOf(name, plural));
  return [name, ...Object.values(typeNamesOf(name)), ...operations.map((each) => `${each}()`)];
}
