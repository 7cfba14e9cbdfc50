// The planner of "apply". It puts the steps for each kind of entry in order.
import { namesOf } from '../../../storage/files/paths.ts';
import { mountOf } from '../implied.ts';
import type { Entry } from '../manifest.ts';
import { creation, type Steps } from '../step.ts';
import { policySteps, roleSteps } from './access.ts';
import { changelogSteps } from './changelogs.ts';
import type { Pass, PlanContext } from './context.ts';
import { directorySteps, refuseAliases } from './directories.ts';
import { pruneSteps } from './prune.ts';
import { followersOf, replicaSteps } from './replicas.ts';
import { scheduleSteps } from './schedules.ts';
import { tableDataSteps, topicDataSteps } from './starting-data.ts';
import { streamSteps } from './streams.ts';
import { indexSteps, tableSteps } from './tables.ts';
import { mirrorsAmong, volumeSteps } from './volumes.ts';

function depthOf(entry: Entry): number {
  return namesOf(entry.noun === 'volume' ? (mountOf(entry) ?? '') : entry.id).length;
}

function placeSteps(pass: Pass, entry: Entry): Steps {
  return entry.noun === 'volume' ? volumeSteps(pass, entry) : directorySteps(pass, entry);
}

function datasetSteps(pass: Pass, entry: Entry): Steps {
  return entry.noun === 'table' ? tableSteps(pass, entry) : streamSteps(pass, entry);
}

/**
 * The steps that bring a cluster to the state of a file. Each has to be carried out before the next is asked for,
 * since that is chosen by looking at the cluster. So a run that was cut short needs no record to be finished.
 */
export function* planSteps(context: PlanContext): Steps {
  const { manifest, cluster } = context;
  const [first, last] = [
    { ...context, isLast: false },
    { ...context, isLast: true },
  ];
  const mirrors = mirrorsAmong(manifest.volumes);
  const places = [...manifest.volumes.filter((each) => !mirrors.includes(each)), ...manifest.directories].sort(
    (a, b) => depthOf(a) - depthOf(b),
  );
  const datasets = [...manifest.tables, ...manifest.streams];

  for (const entry of manifest.clusters)
    if (!cluster.clusters.has(entry.id)) yield creation('cluster create', entry, { name: entry.id });
  for (const entry of manifest.roles) yield* roleSteps(first, entry);
  for (const entry of manifest.policies) yield* policySteps(first, entry);
  for (const entry of manifest.schedules) yield* scheduleSteps(first, entry);
  for (const entry of places) yield* placeSteps(first, entry);
  for (const entry of datasets) yield* datasetSteps(first, entry);
  refuseAliases(context);
  for (const entry of manifest.tables) {
    yield* tableDataSteps(first, entry);
    yield* indexSteps(first, entry);
  }
  for (const entry of manifest.streams) yield* topicDataSteps(first, entry);
  for (const entry of datasets) yield* replicaSteps(first, entry);
  for (const entry of manifest.tables) yield* changelogSteps(first, entry);
  const followers = followersOf(context, datasets);
  for (const entry of followers) yield* datasetSteps(first, entry);

  if (context.prunes) yield* pruneSteps(context);

  for (const entry of [...followers, ...datasets]) yield* datasetSteps(last, entry);
  for (const entry of places.toReversed()) yield* placeSteps(last, entry);
  // A new mirror takes its readAce and its policies from its source, which has them only now.
  for (const entry of mirrors) yield* volumeSteps(last, entry);
  for (const entry of manifest.policies) yield* policySteps(last, entry);
}
