import type { FieldNode, GraphQLError, GraphQLResolveInfo, SelectionNode } from 'graphql';
import { sumOf } from '../../base/iterate.ts';
import { graphqlError } from './failures.ts';
import { LIMITS, tooMuch } from './limits.ts';

const FAULTS = {
  errors: `the result has more than the limit of ${LIMITS.errors} errors`,
  resultValues: `the result has more than the limit of ${LIMITS.resultValues} values`,
  resultBytes: `the result is larger than the limit of ${LIMITS.resultBytes >> 20} MB`,
  readBytes: `the documents behind the result are larger than the limit of ${LIMITS.readBytes >> 20} MB`,
} as const;

/** What one request has used. Once it is past a limit, every resolver fails at once, with the same error. */
export class Budget {
  refusal: GraphQLError | undefined;
  private readonly used = { errors: 0, resultValues: 0, resultBytes: 0, readBytes: 0 };
  private readonly weights = new Map<readonly FieldNode[], { values: number; bytes: number }>();

  check(): void {
    if (this.refusal) throw this.refusal;
  }

  spend(what: keyof typeof FAULTS, amount: number, hint = 'ask for fewer fields, or page with limit'): void {
    this.used[what] += amount;
    if (this.used[what] > LIMITS[what]) {
      // GraphQL passes on an error that has a path, and would make a new one for each field otherwise.
      this.refusal ??= graphqlError(tooMuch(FAULTS[what], hint), { path: [] });
    }
    this.check();
  }

  /** How many more objects of this field fit. */
  room(info: GraphQLResolveInfo): number {
    return Math.floor((LIMITS.resultValues - this.used.resultValues) / this.weightOf(info).values);
  }

  /** Charges objects for their fields before any of those is resolved. */
  spendOnObjects(count: number, info: GraphQLResolveInfo): void {
    const { values, bytes } = this.weightOf(info);
    this.spend('resultValues', count * values);
    this.spend('resultBytes', count * bytes);
  }

  private weightOf({ fieldNodes, fragments }: GraphQLResolveInfo): { values: number; bytes: number } {
    const known = this.weights.get(fieldNodes);
    if (known) return known;
    const keysIn = (selections: readonly SelectionNode[] = []): string[] =>
      selections.flatMap((each) => {
        if (each.kind === 'Field') return [(each.alias ?? each.name).value];
        return keysIn((each.kind === 'InlineFragment' ? each : fragments[each.name.value])?.selectionSet.selections);
      });
    const keys = [...new Set(fieldNodes.flatMap((node) => keysIn(node.selectionSet?.selections)))];
    const weight = { values: Math.max(1, keys.length), bytes: sumOf(keys.map((key) => key.length + 4)) };
    this.weights.set(fieldNodes, weight);
    return weight;
  }
}
