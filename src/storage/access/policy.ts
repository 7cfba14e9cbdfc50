// Security policies: named sets of ACEs that apply to whatever is tagged with them.
import { invalid, type MaprError } from '../../base/errors.ts';
import { aceRuling } from './ace.ts';
import type { AclEntry } from './acl.ts';
import type { Identity } from './caller.ts';
import { FILE_RIGHT_NAMES } from './file-aces.ts';
import type { Ruling } from './ruling.ts';

export const POLICY_RIGHTS = [...FILE_RIGHT_NAMES, 'readdb', 'writedb', 'traversedb'] as const;
export type PolicyRight = (typeof POLICY_RIGHTS)[number];

export const ENFORCEMENT_MODES = [
  'PolicyAceAndDataAce',
  'PolicyAceOnly',
  'DataAceOnly',
  'PolicyAceAuditAndDataAce',
] as const;
export type EnforcementMode = (typeof ENFORCEMENT_MODES)[number];

/** The keys are stored, so none may be renamed. */
export interface PolicySettings {
  readonly description: string;
  readonly allowtagging: boolean;
  readonly accesscontrol: 'Disarmed' | 'Armed' | 'Denied';
  readonly wiresecurityenabled: boolean;
  /** Whatever is tagged with it is audited, but for the operations that are disabled. */
  readonly auditenabled?: boolean;
  readonly disableddataauditops?: readonly string[];
  readonly aces: Readonly<Partial<Record<PolicyRight, string>>>;
  readonly acl: readonly AclEntry[];
}

export interface Policy extends PolicySettings {
  readonly id: number;
  readonly name: string;
  readonly creator: string;
  readonly created: number;
  readonly modified: number;
}

export interface PolicyVerdict {
  /** There is one ruling for each policy, and access is allowed only if all of them allow it. */
  readonly rulings: readonly Ruling[];
  /** Whether the object's own ACEs and mode bits must allow it too. */
  readonly dataAcesCount: boolean;
  /** The refusals that the permissive mode let pass. */
  readonly waived: readonly Ruling[];
}

export interface PolicyQuestion {
  readonly identity: Identity;
  readonly right: PolicyRight;
  readonly place: string;
}

function rulingOf({ name, accesscontrol, aces }: Policy, { identity, right, place }: PolicyQuestion): Ruling {
  if (accesscontrol === 'Armed')
    return aceRuling(aces[right] ?? '', identity, `the ${right}ace of policy ${name}`, place);
  return { place, allows: accesscontrol === 'Disarmed', reason: `policy ${name} is ${accesscontrol}` };
}

export function judge(policies: readonly Policy[], mode: EnforcementMode, question: PolicyQuestion): PolicyVerdict {
  const rulings = policies.map((policy) => rulingOf(policy, question));
  const onlyAudits = mode === 'PolicyAceAuditAndDataAce';
  if (mode === 'DataAceOnly' || onlyAudits) {
    const waive = (ruling: Ruling): Ruling =>
      ruling.allows
        ? ruling
        : { ...ruling, allows: true, reason: `${ruling.reason}, but the volume's mode is ${mode}` };
    const waived = onlyAudits ? rulings.filter(({ allows }) => !allows) : [];
    return { rulings: rulings.map(waive), dataAcesCount: true, waived };
  }
  const isGoverned = policies.some(({ accesscontrol }) => accesscontrol !== 'Disarmed');
  return { rulings, dataAcesCount: mode !== 'PolicyAceOnly' || !isGoverned, waived: [] };
}

export const READ_BUNDLE: readonly PolicyRight[] = ['readfile', 'readdir', 'lookupdir', 'readdb', 'traversedb'];

export const WRITE_BUNDLE: readonly PolicyRight[] = ['writefile', 'addchild', 'deletechild', 'writedb'];

export function guardsNothing(): MaprError {
  return invalid(
    'a policy that is given ACEs needs -accesscontrol, since they guard nothing while it is Disarmed',
    'set accesscontrol to Armed to enforce them, or to Disarmed to only keep them for later',
  );
}
