// Plans the changelogs of tables.
import { type Entry, listOf, settingOf, splitTopicPath } from '../manifest.ts';
import { creation, type Steps } from '../step.ts';
import type { PlanContext } from './context.ts';
import { isRemote, linkEdits, linksAt, pausing, targetOf } from './links.ts';

/** The topics that the file's tables publish to. */
export function changelogTopics(context: PlanContext): { stream: string; topic: string }[] {
  return context.manifest.tables
    .flatMap((table) => listOf(table, 'changelogs'))
    .map((entry) => splitTopicPath(targetOf(context, entry)));
}

function* linkSteps(context: PlanContext, path: string, entry: Entry): Steps {
  const target = targetOf(context, entry);
  const names = { path, changelog: target };
  const link = linksAt(context, path, 'changelog').get(target);
  if (link) {
    yield* linkEdits(context, entry, 'table changelog', names, link);
    return yield* pausing(entry, 'table changelog', names, link.paused);
  }
  // The file may declare the topic, and a run that was cut short may have made it.
  const { stream, topic } = splitTopicPath(target);
  const isDeclared = context.manifest.streams.some(({ id }) => id === stream);
  const exists = isDeclared && context.cluster.streams.require(stream).findTopic(topic);
  const more = exists && !settingOf(entry, 'useexistingtopic') && { useexistingtopic: 'true' };
  yield creation('table changelog add', entry, { ...names, ...more }, entry.settings);
}

export function* changelogSteps(context: PlanContext, table: Entry): Steps {
  for (const entry of listOf(table, 'changelogs')) {
    for (const step of linkSteps(context, table.id, entry)) yield { ...step, isRemote: isRemote(context, entry.id) };
  }
}
