import type { Output, Row } from '../../../src/core/output.ts';

/** `Path: <path>`, and then each fact on an indented line. */
export function factSheet(path: string, facts: Row): Output {
  const lines = Object.entries(facts).map(([name, value]) => `  ${name}: ${value}`);
  return { kind: 'text', lines: [`Path: ${path}`, ...lines], rows: [{ path, ...facts }] };
}
