import { rmSync } from 'node:fs';
import { onHostPath } from '../../src/base/path-errors.ts';
import type { Context } from '../../src/core/context.ts';
import { inOtherHome } from '../../src/core/other-home.ts';
import { copySkeleton } from '../../src/services/manifest/skeleton.ts';
import { aceAllows } from '../../src/storage/access/ace.ts';
import { openScratchFolder } from '../../src/storage/sqlite/scratch.ts';
import { carryOut } from './carry-out.ts';
import type { Manifest } from './entry.ts';
import { allSteps } from './plan/all-steps.ts';
import type { Situation } from './plan/situation.ts';
import { probe } from './probe.ts';
import type { Step } from './step.ts';

export interface Goal {
  readonly manifest: Manifest;
  readonly prunes: boolean;
}

function situationOf(goal: Goal, { cluster }: Context, original = cluster): Situation {
  return { ...goal, cluster, original, admits: (ace) => aceAllows(ace, cluster.caller) };
}

export function removeFolder(folder: string): void {
  onHostPath(folder, () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
}

/** The same context, but that its warnings go to `warn`. */
export function warningTo(warn: (text: string) => void, context: Context): Context {
  return { ...context, cluster: context.cluster.warning(warn) };
}

/** Brings the cluster to the state of the file, and yields each step once it is done. */
export async function* converge(goal: Goal, context: Context): AsyncGenerator<Step> {
  for (const step of allSteps(situationOf(goal, context))) {
    await carryOut(step, context);
    yield step;
  }
}

/**
 * Works the plan out by running it on a copy of the home that has no content. Whatever a command would refuse is
 * refused there, by that command.
 */
export async function dryRun(goal: Goal, context: Context): Promise<Step[]> {
  if (allSteps(situationOf(goal, context)).next().done) return [];
  const { path: folder, remove } = openScratchFolder(context.cluster.volumes.folder);
  try {
    copySkeleton(context.cluster, folder);
    return await inOtherHome(context.session, folder, async (copy) => {
      const plan: Step[] = [];
      const situation = situationOf(goal, warningTo(context.cluster.caller.warn, copy), context.cluster);
      for (const step of allSteps(situation)) {
        await (step.isRemote ? probe(step, context.cluster) : carryOut(step, copy));
        plan.push(step);
      }
      return plan;
    });
  } finally {
    remove();
  }
}
