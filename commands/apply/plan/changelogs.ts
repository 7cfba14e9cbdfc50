import { topicPath } from '../../shared/stream/params.ts';
import * as changelog from '../../table/changelog.ts';
import { type Entry, FROM_ROOT, listOf, settingOf } from '../entry.ts';
import { creation, type Steps } from '../step.ts';
import { type Controls, isRemote, linkEdits, linksAt, pausing, targetOf } from './links.ts';
import type { Situation } from './situation.ts';

export const CHANGELOG_COMMANDS: Controls = {
  edit: changelog.changelogEdit,
  pause: changelog.changelogPause,
  resume: changelog.changelogResume,
  remove: changelog.changelogRemove,
};

/** The topics that the file's tables publish to. */
export function changelogTopics(situation: Situation): { stream: string; topic: string }[] {
  return situation.manifest.tables
    .flatMap((table) => listOf(table, 'changelogs'))
    .map((entry) => topicPath.parse(targetOf(situation, entry), FROM_ROOT));
}

function* linkSteps(situation: Situation, path: string, entry: Entry): Steps {
  const target = targetOf(situation, entry);
  const names = { path, changelog: target };
  const link = linksAt(situation, path, 'changelog').get(target);
  if (link) {
    yield* linkEdits(situation, entry, CHANGELOG_COMMANDS.edit, names, link);
    return yield* pausing(entry, CHANGELOG_COMMANDS, names, link.paused);
  }
  // The file may declare the topic, and a run that was cut short may have made it.
  const { stream, topic } = topicPath.parse(target, FROM_ROOT);
  const isDeclared = situation.manifest.streams.some(({ id }) => id === stream);
  const exists = isDeclared && situation.cluster.streams.require(stream).findTopic(topic);
  const more = exists && !settingOf(entry, 'useexistingtopic') && { useexistingtopic: 'true' };
  yield creation(changelog.changelogAdd, entry, { ...names, ...more }, entry.settings);
}

export function* changelogSteps(situation: Situation, table: Entry): Steps {
  for (const entry of listOf(table, 'changelogs')) {
    for (const step of linkSteps(situation, table.id, entry))
      yield { ...step, isRemote: isRemote(situation, entry.id) };
  }
}
