// Creates, edits and deletes the column families of a table.
import { Errno, invalid, MaprError, within } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { quote } from '../../base/text.ts';
import { hasField } from '../../ojai/condition.ts';
import { type FieldPath, formatFieldPath, startsWithPath } from '../../ojai/field-path.ts';
import { requireAce } from '../../storage/access/ace.ts';
import type { Operation } from '../../storage/audit-outbox/operations.ts';
import type { VolumeWrite } from '../../storage/volumes/volume.ts';
import { utf8Of } from '../cells/bytes.ts';
import { CellWriter } from '../cells/writer.ts';
import { readIndexes } from '../documents/indexes/records.ts';
import { checkAgainstFamilies } from '../documents/indexes/rules.ts';
import { matchingKeys } from '../documents/query/run.ts';
import { NO_FIELDS } from '../documents/query/source.ts';
import { DocumentWriter } from '../documents/writer.ts';
import {
  DEFAULT_FAMILY,
  FAMILY_ACES,
  type Family,
  type FamilyAce,
  type FamilySettings,
  newFamily,
  type TableDefinition,
} from './definition.ts';
import { saveRecord, type TableRecord } from './records.ts';
import type { Table } from './table.ts';
import { keepZones } from './zones.ts';

const MAX_FAMILIES = 64;

/** The ACE of the family that guards each of its settings; the table's adminaccessperm guards the others. */
const GUARDS: Readonly<Record<string, FamilyAce>> = {
  compression: 'compressionperm',
  inmemory: 'memoryperm',
  minversions: 'versionperm',
  maxversions: 'versionperm',
};

export function requireFamily(table: Table, { families }: TableDefinition, cfname: string): Family {
  const family = families.find((candidate) => candidate.cfname === cfname);
  if (family) return family;
  const names = families.map((candidate) => candidate.cfname);
  throw new MaprError(Errno.notFound, `No such column family: ${quote(cfname)}`, {
    place: table.path,
    hint: didYouMean(cfname, names, `"table cf list -path ${table.path}" shows them`),
  });
}

function checkNewName({ families }: TableDefinition, cfname: string): void {
  if (!/^[^\p{Cc}:,]{1,255}$/u.test(cfname)) {
    throw invalid(`${quote(cfname)} is not a family name`, 'use up to 255 characters, without : or ,');
  }
  if (families.some((family) => family.cfname === cfname)) {
    throw new MaprError(Errno.exists, `Column family ${quote(cfname)} already exists`, { hint: 'choose another name' });
  }
}

function withSettings(
  table: Table,
  { type }: TableDefinition,
  family: Family,
  settings: Partial<FamilySettings>,
): Family {
  if (settings.tags?.length && type === 'binary')
    throw invalid('a binary table cannot be tagged', 'guard it with ACEs');
  const tags = settings.tags && table.volume.cluster.policies.checkTags(settings.tags, family.tags);
  const changed = { ...family, ...settings, ...(tags && { tags }) };
  const foreignAce = Object.keys(settings).find(
    (key) => key.endsWith('perm') && !FAMILY_ACES[type].some((ace) => ace === key),
  );
  if (foreignAce) throw invalid(`-${foreignAce} does not apply to a ${type} table`, 'leave it out');
  if (type === 'json' && (changed.minversions !== 0 || changed.maxversions !== 1)) {
    throw invalid('a JSON table keeps one version', '-minversions and -maxversions are for binary tables');
  }
  if (changed.minversions > changed.maxversions)
    throw invalid('-minversions is more than -maxversions', 'raise -maxversions, which the HBase shell calls VERSIONS');
  return changed;
}

function placeOf({ type, families }: TableDefinition, jsonPath: FieldPath | undefined): string[] {
  if (type === 'binary') {
    if (jsonPath) throw invalid('-jsonpath does not apply to a binary table', 'leave it out');
    return [];
  }
  if (!jsonPath)
    throw invalid('a family of a JSON table needs -jsonpath', 'name the field that it holds, as in -jsonpath a.b');
  const names = jsonPath.filter((step) => typeof step === 'string');
  if (names.length < jsonPath.length || names[0] === '_id') {
    throw invalid('a family cannot hold _id or part of an array', 'give field names only, as in -jsonpath a.b');
  }
  const taken = families.find(({ path }) => path.length === names.length && startsWithPath(path, names));
  const guarded = families.find(({ columns }) => columns?.some(({ path }) => startsWithPath(path, names)));
  if (guarded && !taken) {
    throw invalid(
      `a field at or inside ${formatFieldPath(names)} has rules of its own in family ${guarded.cfname}`,
      'delete them, add the family, and set them there',
    );
  }
  if (taken) throw invalid(`family ${taken.cfname} already holds ${formatFieldPath(names)}`, 'choose another path');
  return names;
}

function saveFamilies(write: VolumeWrite, record: TableRecord, families: readonly Family[]): void {
  saveRecord(write, { ...record, definition: { ...record.definition, families } });
}

export function saveFamily(write: VolumeWrite, record: TableRecord, before: Family, after: Family): void {
  saveFamilies(
    write,
    record,
    record.definition.families.map((each) => (each.cfname === before.cfname ? after : each)),
  );
}

function holdsData(write: VolumeWrite, record: TableRecord, path: FieldPath): boolean {
  const { sql, params } = DocumentWriter.run(write, record, ({ source }) =>
    matchingKeys(source, { where: hasField(path) }),
  );
  return write.db.get(sql, params) !== undefined;
}

function changeFamily(
  table: Table,
  operation: Operation,
  columnFamily: string,
  work: (write: VolumeWrite, record: TableRecord) => void,
): void {
  table.change(operation, work, () => [{ columnFamily }]);
}

export interface NewFamily {
  readonly cfname: string;
  readonly jsonPath?: FieldPath | undefined;
  /** Lets the family take over data that is already at its path. */
  readonly force: boolean;
  readonly settings: Partial<FamilySettings>;
}

export function createFamily(table: Table, { cfname, jsonPath, force, settings }: NewFamily): void {
  changeFamily(table, 'DB_CFCREATE', cfname, (write, record) => {
    const { definition } = record;
    table.require(record, 'createrenamefamilyperm');
    checkNewName(definition, cfname);
    if (definition.families.length >= MAX_FAMILIES) {
      throw invalid(`a table has at most ${MAX_FAMILIES} column families`, 'delete one first');
    }
    const mortal = definition.families.find(({ ttl }) => ttl > 0);
    if (mortal && definition.type === 'json') {
      throw invalid(
        `no family can be added while family ${mortal.cfname} has a TTL`,
        'set its -ttl to 0, add the family, and set the -ttl again',
      );
    }
    const path = placeOf(definition, jsonPath);
    const family = withSettings(
      table,
      definition,
      newFamily(definition, cfname, path, table.node.inode.compression),
      settings,
    );
    const families = [...definition.families, family];
    for (const index of readIndexes(write.db, record)) {
      within(`index ${index.name}`, () => checkAgainstFamilies(index, families));
    }
    if (path.length > 0 && holdsData(write, record, path)) {
      // Taking over data changes who may read it.
      table.require(record, 'adminaccessperm');
      const hint = "add -force true: that data then falls under the family's permissions, and is deleted with it";
      if (!force) throw invalid(`documents already hold ${formatFieldPath(path)}`, hint);
    }
    saveFamilies(write, record, families);
  });
}

export function editFamily(table: Table, cfname: string, settings: Partial<FamilySettings>, newName = cfname): void {
  changeFamily(table, 'DB_CFMODIFY', cfname, (write, record) => {
    const { definition } = record;
    const family = requireFamily(table, definition, cfname);
    const edited = { ...withSettings(table, definition, family, settings), cfname: newName };
    for (const key of Object.keys(settings)) {
      const guard = GUARDS[key];
      const ace = guard && family[guard];
      if (ace === undefined) table.require(record, 'adminaccessperm');
      else requireAce(ace, table.caller, `the ${guard} of family ${cfname}`, table.path);
    }
    if (newName !== cfname) {
      table.require(record, 'createrenamefamilyperm');
      refuseDefault(definition, family, 'renamed');
      checkNewName(definition, newName);
    }
    // Expired data is purged first, so that a longer TTL cannot bring it back.
    if (definition.type === 'json' && edited.ttl !== family.ttl)
      DocumentWriter.run(write, record, (writer) => writer.purgeExpired());
    if (definition.type === 'json') saveFamily(write, table.current(), family, edited);
    else changeCellFamily(write, table, family, edited);
  });
}

function changeCellFamily(write: VolumeWrite, table: Table, before: Family, after: Family): void {
  const change = (work: (writer: CellWriter) => unknown): unknown => CellWriter.run(write, table.current(), work);
  const keepsFewer = after.maxversions < before.maxversions;
  // What has expired must neither come back, nor take the place of a version that is alive.
  if (keepsFewer || after.ttl !== before.ttl || after.minversions !== before.minversions)
    change((writer) => writer.purgeExpired());
  saveFamily(write, table.current(), before, after);
  if (after.cfname !== before.cfname)
    change((writer) => writer.moveFamily(utf8Of(before.cfname), utf8Of(after.cfname)));
  if (keepsFewer) change((writer) => writer.dropSurplus());
}

/** Deletes a family with the data that it holds. */
export function deleteFamily(table: Table, cfname: string): void {
  changeFamily(table, 'DB_CFREMOVE', cfname, (write, record) => {
    const { families, type } = record.definition;
    const family = requireFamily(table, record.definition, cfname);
    table.require(record, 'deletefamilyperm');
    refuseDefault(record.definition, family, 'deleted');
    const others = families.filter((other) => other !== family);
    if (type === 'json') {
      DocumentWriter.run(write, record, (writer) => {
        // Left in place, its expired data would pass to the family around it.
        writer.purgeExpired();
        const keys = matchingKeys(writer.source, { where: hasField(family.path) });
        writer.changeEach(keys, NO_FIELDS, (document) => keepZones(document, families, others));
      });
    } else CellWriter.run(write, record, (writer) => writer.moveFamily(utf8Of(cfname), undefined));
    saveFamilies(write, table.current(), others);
  });
}

function refuseDefault({ type }: TableDefinition, { cfname }: Family, verb: string): void {
  if (type !== 'json' || cfname !== DEFAULT_FAMILY) return;
  throw invalid(
    `the default family of a JSON table cannot be ${verb}`,
    'it holds every field that no other family does',
  );
}
