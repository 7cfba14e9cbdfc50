import { isDeepStrictEqual } from 'node:util';
import { policyState } from '../../../src/services/manifest/states.ts';
import { membersOf } from '../../../src/services/manifest/survey.ts';
import { roleSet } from '../../role.ts';
import { guardsNothing, policyCreate, policyModify, setsPolicyAce } from '../../security.ts';
import { type Entry, faultAt, type Setting, settingOf } from '../entry.ts';
import { change, creation, type Flags, type Steps } from '../step.ts';
import { dueSettings, holdsAfterEdits, type Pass, type Situation } from './situation.ts';

export function* roleSteps({ cluster }: Situation, entry: Entry): Steps {
  const present = membersOf(cluster, entry.id);
  const members = Object.entries(present).map(([key, names]) => {
    // The command replaces all members, and a key that is left out keeps its value.
    const wanted = (settingOf(entry, key)?.value as string[] | undefined) ?? names;
    return { key, wanted, isMet: isDeepStrictEqual(new Set(wanted), new Set(names)) };
  });
  const named = members.flatMap(({ key, wanted }) => (wanted.length > 0 ? [[key, wanted.join()]] : []));
  if (named.length === 0) throw faultAt(entry, 'the role has no members', 'add users or groups');
  if (members.every(({ isMet }) => isMet)) return;
  const action = present.users.length + present.groups.length === 0 ? 'create' : 'change';
  yield { action, command: roleSet, flags: { name: entry.id, ...Object.fromEntries(named) }, origin: entry };
}

/** A policy is armed, and closed to tagging, only once the rest of the file is in place. */
export function* policySteps(pass: Pass, entry: Entry): Steps {
  const names = { name: entry.id };
  const present = pass.cluster.volumes.policies.list().find(({ name }) => name === entry.id);
  const isDisarmed = (present?.accesscontrol ?? 'Disarmed') === 'Disarmed';
  const hasAces = (settings: readonly Setting[]): boolean => settings.some(({ key }) => setsPolicyAce(key));
  if (isDisarmed && hasAces(entry.settings) && !settingOf(entry, 'accesscontrol'))
    throw guardsNothing().within(entry.place);
  // The command has to be told so too, for as long as arming waits.
  const namesFor = (settings: readonly Setting[]): Flags =>
    isDisarmed && hasAces(settings) ? { ...names, accesscontrol: 'Disarmed' } : names;
  const closes = ({ key, value }: Setting): boolean =>
    key === 'allowtagging'
      ? !value
      : key === 'accesscontrol' && value !== 'Disarmed' && present?.accesscontrol !== 'Denied';
  const due = dueSettings(pass, entry, policyModify).filter((setting) => pass.isLast || !closes(setting));
  if (present) {
    const unmet = due.filter((setting) => !holdsAfterEdits(pass, setting, present, policyState(present)));
    return yield* change(policyModify, entry, namesFor(unmet), unmet);
  }
  const tagging = settingOf(entry, 'allowtagging') && { allowtagging: 'true' };
  const settings = due.filter(({ key }) => key !== 'user' && key !== 'group');
  yield creation(policyCreate, entry, { ...namesFor(settings), ...tagging }, settings);
}
