import type { Span } from '../errors.ts';

/** One operator of a plan, under Drill's name. The engine is free to order joins and filters in another way. */
export interface PlanNode {
  readonly name: string;
  readonly detail: string;
  readonly inputs: readonly PlanNode[];
}

export function planNode(name: string, detail: string, ...inputs: PlanNode[]): PlanNode {
  return { name, detail, inputs };
}

/** Terms as they were written, on one line. */
export function written(...terms: readonly { readonly span: Span }[]): string {
  return terms.map(({ span: { text, start, end } }) => text.slice(start, end).replace(/\s+/g, ' ')).join(', ');
}
