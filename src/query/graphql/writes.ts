import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import type { Documents } from '../../datasets/documents/documents.ts';
import { TableAccess } from '../../datasets/table/access.ts';
import { maySeeRows } from '../../datasets/table/row-rights.ts';
import { hasField } from '../../ojai/condition.ts';
import { type Document, parseId } from '../../ojai/document.ts';
import { formatFieldPath } from '../../ojai/field-path.ts';
import { applyMutation, type Change } from '../../ojai/mutation.ts';
import { isMap } from '../../ojai/value.ts';
import { changesOf } from './changes.ts';
import type { Input } from './conditions.ts';
import type { TableType } from './model/model.ts';
import { noSuchDocument, type Reads } from './reads.ts';
import { Seen } from './seen.ts';

function idIn({ fields }: TableType, input: Input): string | undefined {
  const id = input[fields.find(({ content }) => content.kind === 'id')?.inputName ?? '_id'];
  return typeof id === 'string' ? id : undefined;
}

export async function create(type: TableType, input: Input, reads: Reads): Promise<Document | undefined> {
  const id = idIn(type, input) ?? crypto.randomUUID();
  const document = applyMutation(new Map([['_id', parseId(id)]]), changesOf(type, input, {}, true));
  if (!reads.documents(type).insertOrReplace(document, { kind: 'not', part: hasField(['_id']) })) {
    throw new MaprError(Errno.exists, `the id ${quote(id)} is taken by another ${type.name}`, {
      hint: 'leave _id out to get a new one, or update that document',
    });
  }
  reads.forget();
  // A user who may only write is told the id, and not of a failure that would make them write again.
  return maySeeRows(reads.documents(type).table) ? reads.byId(type, id) : new Map([['_id', parseId(id)]]);
}

/** A client sends back what it was shown, which lacks the fields that are hidden from its user. */
function requireNothingHidden({ table }: Documents, changes: readonly Change[]): void {
  const access = new TableAccess(table, table.read().definition);
  for (const change of changes) {
    const { path } = change;
    const replacesAll =
      change.operator === '$put' ||
      (change.operator === '$set' && (isMap(change.operand) || Array.isArray(change.operand)));
    if (!replacesAll || access.hiddenAt([path]).every((zone) => zone.path.length <= path.length)) continue;
    throw new MaprError(
      Errno.accessDenied,
      `replacing ${formatFieldPath(path)} could erase fields that you may not read`,
      {
        hint: 'change single fields of it with a mutation, in dbshell or through the REST API',
      },
    );
  }
}

export async function update(type: TableType, input: Input, reads: Reads): Promise<Document | undefined> {
  const id = idIn(type, input);
  if (id === undefined) throw invalid('an update needs the _id', `add the _id of the ${type.name} to the input`);
  const [value, seen] = [await reads.require(type, id), new Seen()];
  seen.add(value);
  const [changes, documents] = [changesOf(type, input, { value, seen }, false), reads.documents(type)];
  requireNothingHidden(documents, changes);
  if (changes.length > 0 && !documents.update(parseId(id), changes, hasField(['_id']))) throw noSuchDocument(type, id);
  reads.forget();
  return reads.byId(type, id);
}

/** An unknown id is no failure, so a client may safely try again. */
export function remove(type: TableType, id: string, reads: Reads): true {
  reads.documents(type).delete(parseId(id));
  reads.forget();
  return true;
}
