import { invalidAt } from '../../src/base/errors.ts';
import type { ParamType, ParseContext } from '../../src/core/command.ts';
import { readStoreQuery } from '../../src/core/store/document-store.ts';
import { readCondition } from '../../src/ojai/condition-reader.ts';
import { asDocument, type Document, parseId, rowKey } from '../../src/ojai/document.ts';
import { parseExpression } from '../../src/ojai/expression.ts';
import { type FieldPath, parseFieldList, parseFieldPath } from '../../src/ojai/field-path.ts';
import { parseJson, type ReadOptions } from '../../src/ojai/json-reader.ts';
import { readMutation } from '../../src/ojai/mutation-reader.ts';
import { formatDouble } from '../../src/ojai/numbers.ts';
import { parseSortList, type SortField, selection } from '../../src/ojai/query.ts';
import type { Value } from '../../src/ojai/value.ts';

/** An untagged number is a DOUBLE, as on a cluster, but it is never rounded in silence. */
function warningOnRounding({ warn }: ParseContext): ReadOptions {
  return {
    onInexact(digits) {
      const rounded = Number(digits);
      warn(
        `${digits} is read as the DOUBLE ${formatDouble(rounded)}; write {"$numberLong":${digits}} to keep it exact`,
      );
      return rounded;
    },
  };
}

const SAMPLES = {
  condition: '{"$gt":{"age":60}}',
  mutation: '{"$set":{"age":61}}',
  query: '{"$select":["name"],"$limit":5}',
};

function expression<T>(name: keyof typeof SAMPLES, read: (value: Value) => T): ParamType<T> {
  return {
    placeholder: name,
    completes: name,
    parse(typed, context) {
      // As when someone writes `age > 60`.
      if (/^\s*[a-z_(][^{]*$/i.test(typed))
        throw invalidAt(typed, 0, `a ${name} is a JSON object`, `write it as '${SAMPLES[name]}'`);
      return read(parseExpression(typed, warningOnRounding(context)));
    },
  };
}

/** Checks an expression, and keeps it in the JSON form that a DocumentStore takes. */
function checkedBy(read: (json: Value) => unknown): (json: Value) => Value {
  return (json) => {
    read(json);
    return json;
  };
}

export const condition = expression('condition', checkedBy(readCondition));
export const mutation = expression('mutation', checkedBy(readMutation));
export const query = expression('query', readStoreQuery);

export const document: ParamType<Document> = {
  placeholder: 'document',
  completes: 'document',
  parse: (typed, context) => asDocument(parseJson(typed, warningOnRounding(context))),
};

export const id: ParamType<Value> = {
  placeholder: 'id',
  parse(typed) {
    const value = parseId(typed);
    rowKey(value);
    return value;
  },
};

export const fieldPath: ParamType<FieldPath> = { placeholder: 'field', completes: 'fields', parse: parseFieldPath };

export const fieldList: ParamType<readonly FieldPath[] | undefined> = {
  placeholder: 'field,...',
  isList: true,
  completes: 'fields',
  parse: (typed) => selection(parseFieldList(typed)),
};

export const sortList: ParamType<SortField[]> = {
  placeholder: 'field[:desc],...',
  isList: true,
  completes: 'fields',
  parse: parseSortList,
};
