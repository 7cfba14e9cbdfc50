// Plans directories, with their owners, modes and ACEs.
import { posix } from 'node:path';
import { within } from '../../../base/errors.ts';
import { UNMADE } from '../../../storage/files/lookup.ts';
import { type Node, realPath } from '../../../storage/files/node.ts';
import { type Entry, errorAt, matchesState, type Setting, settingOf } from '../manifest.ts';
import { directoryState } from '../states.ts';
import { change, creation, type Step, type Steps } from '../step.ts';
import type { Pass, PlanContext } from './context.ts';

export function requireParent({ cluster }: PlanContext, at: { readonly place: string }, path: string): void {
  const parent = posix.dirname(path);
  if (within(at.place, () => cluster.namespace.find(parent))) return;
  throw errorAt(at, `there is no directory ${parent}`, 'declare it under "directories:", or as the path of a volume');
}

/** What is at the entry's path, which has to be of its kind. */
export function nodeOf({ cluster }: PlanContext, entry: Entry): Node | undefined {
  const node = within(entry.place, () => cluster.namespace.find(entry.id));
  if (!node || node.inode.ino === UNMADE) return undefined;
  if (node.inode.kind === entry.noun) return node;
  throw errorAt(
    entry,
    `${entry.id} is a ${node.inode.kind}, not a ${entry.noun}`,
    'choose another path, or delete it first',
  );
}

/** Two entries that reach one thing through a symbolic link would undo each other in every run. */
export function refuseAliases({ cluster, manifest }: PlanContext): void {
  const seen = new Map<string, Entry>();
  for (const entry of [...manifest.directories, ...manifest.tables, ...manifest.streams]) {
    const path = realPath(cluster.namespace.require(entry.id));
    const first = seen.get(path);
    if (first)
      throw errorAt(
        entry,
        `${entry.id} is the same ${entry.noun} as ${first.id}`,
        `keep this one or that at ${first.place}`,
      );
    seen.set(path, entry);
  }
}

export function makingDirectory(entry: Entry, path: string): Step {
  return creation('fs -mkdir', entry, { p: 'true', path });
}

function isMet(setting: Setting, { inode }: Node): boolean {
  if (setting.key === 'mode') return Number.parseInt(setting.text, 8) === inode.mode;
  return matchesState(
    setting.value === 'on' && setting.key === 'compression' ? { ...setting, value: 'lz4' } : setting,
    directoryState(inode),
  );
}

export function* directorySteps(pass: Pass, entry: Entry): Steps {
  const path = entry.id;
  const unmet = (...keys: string[]): Setting[] => {
    const node = pass.cluster.namespace.require(path);
    return entry.settings.filter((setting) => keys.includes(setting.key) && !isMet(setting, node));
  };
  if (!pass.isLast) {
    if (!nodeOf(pass, entry)) {
      yield makingDirectory(entry, path);
      const inherited = pass.cluster.namespace.require(path).inode.aces;
      if (inherited !== null && settingOf(entry, 'allowinherit')?.value === false)
        yield { action: 'change', command: 'mfs -delace', flags: { path }, origin: entry };
    }
    // What is made inside takes these from it. The ACEs of files bar no later step, since no step makes a file.
    yield* change('mfs -setace', entry, { path }, unmet('readfile', 'writefile', 'executefile', 'setinherit'));
    yield* change('mfs -setcompression', entry, { path }, unmet('compression'));
    const audit = unmet('audit').map((each) => ({ ...each, key: 'state', text: each.value ? 'on' : 'off' }));
    return yield* change('mfs -setaudit', entry, { path }, audit);
  }
  const [owner, group] = [unmet('owner')[0], unmet('group')[0]];
  const either = owner ?? group;
  const text = `${owner?.text ?? ''}${group ? `:${group.text}` : ''}`;
  yield* change('fs -chown', entry, { path }, either ? [{ ...either, key: 'owner', text }] : []);
  const keepsMode = settingOf(entry, 'mode') && { preservemodebits: 'true' };
  yield* change(
    'mfs -setace',
    entry,
    { path, ...keepsMode },
    unmet(...Object.keys(pass.schema.commands['mfs -setace'].params)),
  );
  yield* change('fs -chmod', entry, { path }, unmet('mode'));
}
