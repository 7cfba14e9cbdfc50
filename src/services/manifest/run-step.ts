// Runs one step of a plan, and points a failure at the line of the manifest that asked for it.
import { Errno, MaprError } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import type { ByteSource } from '../transfer/sources.ts';
import type { InlineRecord } from './manifest.ts';
import type { CommandName, Schema } from './schema.ts';
import { type Flags, lineOf, type Step } from './step.ts';

/** A cluster that a manifest is applied to, with the means to run commands on it. */
export interface Target {
  readonly cluster: Cluster;
  readonly schema: Schema;
  call(
    command: CommandName,
    flags: Flags,
    standardInput?: ByteSource,
  ): Promise<{ readonly errors: readonly MaprError[]; readonly warnings: readonly string[] }>;
  /** Does work on the first cluster of another home, as the same user or as `standIn`. */
  inOtherHome<T>(home: string, work: (other: Target) => Promise<T>, standIn?: string): Promise<T>;
}

const INLINE = 'inline data';
const PLACE_IN_INLINE = new RegExp(`^${INLINE}:(\\d+)`);

function sourceOf(records: readonly InlineRecord[]): ByteSource {
  const bytes = Buffer.from(records.map(({ line }) => `${line}\n`).join(''));
  return { name: INLINE, size: bytes.length, read: () => [bytes] };
}

/** Finds the part of the file that a command's failure is about: a record, a flag that it names, or the whole entry. */
function located(error: MaprError, step: Step, schema: Schema): MaprError {
  const { origin, input } = step;
  if (!origin) return error.within(lineOf(schema, step));
  const record = input?.[Number(PLACE_IN_INLINE.exec(error.details.place ?? '')?.[1]) - 1];
  if (record) return error.with({ place: record.place, excerpt: undefined });
  const [named] = [...error.description.matchAll(/(?<![\w-])--?(\w[\w-]*)/g)].flatMap(
    ([, flag]) => origin.settings.find(({ key }) => key === flag) ?? [],
  );
  return error.within((named ?? origin).place);
}

async function callCommand(step: Step, { cluster, schema, call }: Target): Promise<void> {
  const { command, flags, input } = step;
  const { errors, warnings } = await call(command, flags, input && sourceOf(input));
  for (const text of warnings) cluster.caller.warn(step.origin ? `${step.origin.place}: ${text}` : text);
  if (errors[0]) throw located(errors[0], step, schema);
}

/** Runs a step's command. Starting data and the mark that it has been loaded commit together. */
export async function runStep(step: Step, target: Target): Promise<void> {
  const { guard } = step;
  if (!guard) return callCommand(step, target);
  const { transaction } = target.cluster.volumes;
  transaction.begin();
  try {
    if (guard.mark) await callCommand(guard.mark, target);
    if (!guard.stillHolds())
      throw located(
        new MaprError(Errno.busy, 'someone has just written there', { hint: 'run apply again' }),
        step,
        target.schema,
      );
    await callCommand(step, target);
    transaction.commit();
  } finally {
    if (transaction.isOpen) transaction.rollback();
  }
}
