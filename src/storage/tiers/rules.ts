import type { Identity } from '../access/caller.ts';
import { type Named, NamedRows } from './named-rows.ts';

export interface TierRule extends Named {
  readonly expression: string;
}

/** A cluster's rules for what a volume offloads. */
export class TierRules extends NamedRows<TierRule> {
  protected readonly noun = 'tier rule';
  protected readonly setting = 'tierruleid';

  list(): TierRule[] {
    return this.cluster.catalog.db.all('SELECT * FROM tier_rules ORDER BY id');
  }

  create(identity: Identity, name: string, expression: string): void {
    this.change(identity, 'INSERT INTO tier_rules VALUES (NULL, @name, @expression)', () => {
      this.requireFreeName(name);
      return { name, expression };
    });
  }

  modify(identity: Identity, name: string, expression: string): void {
    this.change(identity, 'UPDATE tier_rules SET expression = @expression WHERE id = @id', () => ({
      ...this.require(name),
      expression,
    }));
  }

  remove(identity: Identity, name: string): void {
    this.change(identity, 'DELETE FROM tier_rules WHERE id = @id', () => {
      const rule = this.require(name);
      this.requireUnused(rule, "give the volume another rule, or -tieringrule '' for none");
      return rule;
    });
  }

  private change(identity: Identity, sql: string, checkedRule: () => Partial<TierRule>): void {
    this.cluster.requireClusterAction(identity, 'fc');
    this.cluster.changeCatalog(({ db }) => db.run(sql, { ...checkedRule() }));
  }
}
