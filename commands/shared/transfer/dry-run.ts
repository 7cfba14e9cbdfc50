import { sumOf } from '../../../src/base/iterate.ts';
import { escapeControls } from '../../../src/base/text.ts';
import type { Output, Row } from '../../../src/core/output.ts';
import type { Shape } from '../../../src/formats/shape.ts';
import { EACH, type FieldPath, formatFieldPath } from '../../../src/ojai/field-path.ts';
import { writePlainJson } from '../../../src/ojai/json-writer.ts';

const EXAMPLE_LENGTH = 40;

function exampleOf({ example }: Shape): string {
  const json = example === undefined ? '' : escapeControls(writePlainJson(example));
  return json.length > EXAMPLE_LENGTH ? `${json.slice(0, EXAMPLE_LENGTH - 3).toWellFormed()}...` : json;
}

function* rowsOf(shape: Shape, path: FieldPath): Generator<Row> {
  if (path.length > 0 && !shape.isRecord) {
    const type = [...shape.types.keys()].join('|').toUpperCase();
    yield { field: formatFieldPath(path), type, values: sumOf(shape.types.values()), example: exampleOf(shape) };
  }
  if (shape.isPartial && path.length > 0) return;
  for (const [name, inner] of shape.fields) yield* rowsOf(inner, [...path, name]);
  if (shape.element?.types.size) yield* rowsOf(shape.element, [...path, EACH]);
}

/** A row for each field that was found, and then the summary. */
export function reportDryRun(shape: Shape, summary: readonly string[]): Output[] {
  return [
    { kind: 'rows', rows: [...rowsOf(shape, [])] },
    { kind: 'text', lines: summary },
  ];
}
