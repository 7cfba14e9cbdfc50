// Plans roles and security policies.
import { isDeepStrictEqual } from 'node:util';
import { guardsNothing } from '../../../storage/access/policy.ts';
import { type Entry, errorAt, isAce, type Setting, settingOf } from '../manifest.ts';
import { policyState } from '../states.ts';
import { change, creation, type Flags, type Steps } from '../step.ts';
import { membersOf } from '../survey.ts';
import { isMetAfterEdits, type Pass, type PlanContext, settingsForPass } from './context.ts';

export function* roleSteps({ cluster }: PlanContext, entry: Entry): Steps {
  const present = membersOf(cluster, entry.id);
  const members = Object.entries(present).map(([key, names]) => {
    // The command replaces all members, and a key that is left out keeps its value.
    const wanted = (settingOf(entry, key)?.value as string[] | undefined) ?? names;
    return { key, wanted, isMet: isDeepStrictEqual(new Set(wanted), new Set(names)) };
  });
  const named = members.flatMap(({ key, wanted }) => (wanted.length > 0 ? [[key, wanted.join()]] : []));
  if (named.length === 0) throw errorAt(entry, 'the role has no members', 'add users or groups');
  if (members.every(({ isMet }) => isMet)) return;
  const action = present.users.length + present.groups.length === 0 ? 'create' : 'change';
  yield { action, command: 'role set', flags: { name: entry.id, ...Object.fromEntries(named) }, origin: entry };
}

/** A policy is armed, and closed to tagging, only once the rest of the file is in place. */
export function* policySteps(pass: Pass, entry: Entry): Steps {
  const names = { name: entry.id };
  const present = pass.cluster.volumes.policies.list().find(({ name }) => name === entry.id);
  const isDisarmed = (present?.accesscontrol ?? 'Disarmed') === 'Disarmed';
  const hasAces = (settings: readonly Setting[]): boolean => settings.some(isAce);
  if (isDisarmed && hasAces(entry.settings) && !settingOf(entry, 'accesscontrol'))
    throw guardsNothing().within(entry.place);
  // The command has to be told so too, for as long as arming waits.
  const namesFor = (settings: readonly Setting[]): Flags =>
    isDisarmed && hasAces(settings) ? { ...names, accesscontrol: 'Disarmed' } : names;
  const closes = ({ key, value }: Setting): boolean =>
    key === 'allowtagging'
      ? !value
      : key === 'accesscontrol' && value !== 'Disarmed' && present?.accesscontrol !== 'Denied';
  const due = settingsForPass(pass, entry, 'security policy modify').filter(
    (setting) => pass.isLast || !closes(setting),
  );
  if (present) {
    const unmet = due.filter((setting) => !isMetAfterEdits(pass, setting, present, policyState(present)));
    return yield* change('security policy modify', entry, namesFor(unmet), unmet);
  }
  const tagging = settingOf(entry, 'allowtagging') && { allowtagging: 'true' };
  const settings = due.filter(({ key }) => key !== 'user' && key !== 'group');
  yield creation('security policy create', entry, { ...namesFor(settings), ...tagging }, settings);
}
