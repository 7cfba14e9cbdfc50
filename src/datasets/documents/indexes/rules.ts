import { invalid } from '../../../base/errors.ts';
import { quote } from '../../../base/text.ts';
import { EACH, type FieldPath, formatFieldPath, isSamePath } from '../../../ojai/field-path.ts';
import { checkFieldName } from '../../../ojai/tags.ts';
import type { Family } from '../../table/definition.ts';
import { zonesAt } from '../../table/zones.ts';
import {
  containerOf,
  formatIndexedField,
  type IndexDefinition,
  type IndexedField,
  isContainer,
  isDirect,
  pathsOf,
} from './definition.ts';

const FORBIDDEN = /[<>?%\\]/;
const MAX_INDEXED_FIELDS = 32;
const MAX_INCLUDED_FIELDS = 100;

function checkName(name: string): void {
  if (/^[^\p{Cc}]{1,255}$/u.test(name) && !FORBIDDEN.test(name)) return;
  throw invalid(`${quote(name)} is not an index name`, 'use up to 255 characters, without < > ? % \\');
}

function checkPath(path: FieldPath): void {
  const shown = formatFieldPath(path);
  if (path[0] === '_id')
    throw invalid('_id cannot be indexed or included', 'every index holds it, and the table is sorted by it');
  if (path.some((step) => typeof step === 'number')) {
    throw invalid(`${shown} is one element of an array, which an index cannot hold`, 'write [] for all the elements');
  }
  for (const step of path) if (typeof step === 'string') checkFieldName(step);
}

function checkIndexedField(field: IndexedField): void {
  const shown = formatIndexedField(field);
  if (field.path.some((step) => typeof step === 'string' && FORBIDDEN.test(step))) {
    throw invalid(`the name of the indexed field ${shown} holds one of < > ? % \\`, 'rename the field');
  }
  if (field.cast && isContainer(field)) throw invalid(`${shown} casts the elements of an array`, 'leave out the cast');
}

/** A field that is cast, or that is indexed by its elements, may be included as well: the key is not its value. */
function checkRepeats({ fields, included }: IndexDefinition): void {
  const asStored = [...fields.filter(isDirect).map(({ path }) => path), ...included].map(formatFieldPath);
  for (const names of [fields.map(formatIndexedField), asStored]) {
    const repeated = names.find((name, at) => names.indexOf(name) < at);
    if (repeated !== undefined)
      throw invalid(`the field ${repeated} repeats`, 'name it once, as indexed or as included');
  }
}

function checkContainers({ fields }: IndexDefinition): void {
  const [first, ...others] = fields.filter(isContainer).map(({ path }) => path);
  if (!first) return;
  const stray = others.find((path) => !isSamePath(containerOf(path), containerOf(first)));
  if (stray) {
    throw invalid(
      `${formatFieldPath(first)} and ${formatFieldPath(stray)} are in different arrays`,
      'an index has a row for each element of one array; add an index for each',
    );
  }
  for (const { path } of fields) {
    const fork = path.findIndex((step, at) => step !== first[at]);
    if (first[fork] !== EACH) continue;
    throw invalid(
      `${formatFieldPath(path.slice(0, fork))} is an array in ${formatFieldPath(first)}, and a map in ${formatFieldPath(path)}`,
      'write [] after it in both',
    );
  }
}

/** These hold for as long as the index exists, so a new family is checked against them too. */
export function checkAgainstFamilies({ fields, included }: IndexDefinition, families: readonly Family[]): void {
  const roles = { indexed: fields.map(({ path }) => path), included };
  for (const [role, paths] of Object.entries(roles)) {
    for (const path of paths) {
      const shown = formatFieldPath(path);
      const family = families.find((each) => isSamePath(each.path, path));
      if (family) {
        throw invalid(
          `${shown} is the path of column family ${family.cfname}, so it cannot be ${role}`,
          'name a field inside it',
        );
      }
      if (zonesAt(families, path).length > 1) {
        throw invalid(
          `Data for ${role} field ${shown} may not span more than one column family.`,
          'name the fields inside it that you need',
        );
      }
    }
  }
}

export function checkDefinition(definition: IndexDefinition, families: readonly Family[]): void {
  checkName(definition.name);
  if (definition.fields.length > MAX_INDEXED_FIELDS || definition.included.length > MAX_INCLUDED_FIELDS) {
    throw invalid(
      `an index has at most ${MAX_INDEXED_FIELDS} indexed and ${MAX_INCLUDED_FIELDS} included fields`,
      'include a whole map instead of its fields',
    );
  }
  pathsOf(definition).forEach(checkPath);
  definition.fields.forEach(checkIndexedField);
  checkRepeats(definition);
  checkContainers(definition);
  checkAgainstFamilies(definition, families);
}
