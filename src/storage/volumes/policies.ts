import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { compareText, quote } from '../../base/text.ts';
import { type Action, aclAllows, actionRefused, allRights, editAcl } from '../access/acl.ts';
import type { Caller, Identity } from '../access/caller.ts';
import type { Policy, PolicySettings } from '../access/policy.ts';
import { isPlainName } from './names.ts';
import type { Volumes } from './volumes.ts';

const MAX_TAGS = 16;

interface PolicyRow {
  readonly id: number;
  readonly name: string;
  readonly definition: string;
}

function fromRow({ definition, ...row }: PolicyRow): Policy {
  return { ...(JSON.parse(definition) as Policy), ...row };
}

function applyChange(policy: Policy, { aces, acl = [], ...change }: Partial<PolicySettings>): Policy {
  return { ...policy, ...change, aces: { ...policy.aces, ...aces }, acl: editAcl(policy.acl, acl) };
}

/** A cluster's security policies. A tag is a policy's name, so none is ever renamed or removed. */
export class Policies {
  constructor(private readonly cluster: Volumes) {}

  list(): Policy[] {
    return this.cluster.catalog.db.all<PolicyRow>('SELECT * FROM policies ORDER BY name').map(fromRow);
  }

  require(name: string): Policy {
    const row = this.cluster.catalog.db.get<PolicyRow>('SELECT * FROM policies WHERE name = @name', { name });
    if (row) return fromRow(row);
    const names = this.list().map((policy) => policy.name);
    const hint = didYouMean(name, names, '"security policy list" shows the policies');
    throw new MaprError(Errno.notFound, `No such security policy: ${quote(name)}`, { hint });
  }

  allows(identity: Identity, policy: Policy, action: Action<'securitypolicy'>): boolean {
    if (this.cluster.isAdministrator(identity) || aclAllows(policy.acl, identity, action)) return true;
    return action === 'r' && aclAllows(this.cluster.catalog.acl(), identity, 'fc');
  }

  requireAction(identity: Identity, policy: Policy, action: Action<'securitypolicy'>): void {
    if (!this.allows(identity, policy, action)) throw actionRefused(identity, action, 'securitypolicy', policy.name);
  }

  create(caller: Caller, name: string, settings: Partial<PolicySettings>): void {
    if (!isPlainName(name, 32)) {
      throw invalid(`${quote(name)} is not a policy name`, 'use up to 32 letters, digits and _ . -');
    }
    this.cluster.requireClusterAction(caller, 'cp');
    this.cluster.changeCatalog(() => {
      const others = this.list();
      if (others.some((other) => other.name === name)) {
        throw new MaprError(Errno.exists, `Security policy ${quote(name)} already exists`, {
          hint: 'change it with "security policy modify"',
        });
      }
      const blank: Policy = {
        id: others.length + 1,
        name,
        creator: caller.user.name,
        created: caller.now(),
        modified: caller.now(),
        description: '',
        allowtagging: false,
        accesscontrol: 'Disarmed',
        wiresecurityenabled: false,
        aces: {},
        acl: [allRights('securitypolicy', caller.user.name)],
      };
      this.save(applyChange(blank, settings));
    });
  }

  modify(caller: Caller, name: string, change: Partial<PolicySettings>): void {
    this.cluster.changeCatalog(() => {
      const policy = this.require(name);
      if (change.acl) this.requireAction(caller, policy, 'a');
      if (!change.acl || Object.keys(change).length > 1) this.requireAction(caller, policy, 'fc');
      this.save({ ...applyChange(policy, change), modified: caller.now() });
    });
  }

  /** Checks the tags that an object is to have, and returns them sorted. Those that it has now may always stay. */
  checkTags(wanted: readonly string[], present: readonly string[] = []): string[] {
    const tags = [...new Set(wanted)].sort(compareText);
    if (tags.length > MAX_TAGS) throw invalid(`an object holds at most ${MAX_TAGS} policy tags`, 'remove some first');
    const closed = tags.find((tag) => !present.includes(tag) && !this.require(tag).allowtagging);
    if (closed === undefined) return tags;
    throw new MaprError(Errno.notPermitted, `security policy ${closed} does not allow tagging`, {
      hint: `allow it with "security policy modify -name ${closed} -allowtagging true"`,
    });
  }

  private save({ id, name, ...definition }: Policy): void {
    this.cluster.catalog.db.run('REPLACE INTO policies VALUES (@id, @name, @definition)', {
      id,
      name,
      definition: JSON.stringify(definition),
    });
  }
}
