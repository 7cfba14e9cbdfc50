// Applies a manifest, which is the YAML file of "maprlite apply": read.ts parses it, plan/ compares it with the cluster
// and yields steps, and run-step.ts runs each step as an ordinary command.
import { aceAllows } from '../../storage/access/ace.ts';
import { openScratchFolder } from '../../storage/sqlite/scratch.ts';
import { checkRemoteStep } from './check-remote.ts';
import type { Manifest } from './manifest.ts';
import type { PlanContext } from './plan/context.ts';
import { planSteps } from './plan/plan.ts';
import { runStep, type Target } from './run-step.ts';
import { copySkeleton } from './skeleton.ts';
import type { Step } from './step.ts';

export interface ApplyOptions {
  readonly manifest: Manifest;
  readonly prunes: boolean;
}

function contextOf(options: ApplyOptions, { cluster, schema }: Target, original = cluster): PlanContext {
  return { ...options, cluster, schema, original, allowsCaller: (ace) => aceAllows(ace, cluster.caller) };
}

/** The same target, with its warnings sent to `warn`. */
export function warningTo(warn: (text: string) => void, target: Target): Target {
  return { ...target, cluster: target.cluster.warning(warn) };
}

/** Brings the cluster to the state of the file, and yields each step once it is done. */
export async function* applyManifest(options: ApplyOptions, target: Target): AsyncGenerator<Step> {
  for (const step of planSteps(contextOf(options, target))) {
    await runStep(step, target);
    yield step;
  }
}

/**
 * Works the plan out by running it on a copy of the home that has no content. Whatever a command would refuse is
 * refused there, by that command.
 */
export async function dryRun(options: ApplyOptions, target: Target): Promise<Step[]> {
  if (planSteps(contextOf(options, target)).next().done) return [];
  const { path: folder, remove } = openScratchFolder(target.cluster.volumes.folder);
  try {
    copySkeleton(target.cluster, folder);
    return await target.inOtherHome(folder, async (copy) => {
      const plan: Step[] = [];
      const context = contextOf(options, warningTo(target.cluster.caller.warn, copy), target.cluster);
      for (const step of planSteps(context)) {
        await (step.isRemote ? checkRemoteStep(step, target.cluster) : runStep(step, copy));
        plan.push(step);
      }
      return plan;
    });
  } finally {
    remove();
  }
}
