import { Errno, MaprError } from '../../src/base/errors.ts';
import type { Context } from '../../src/core/context.ts';
import { call } from '../../src/core/invoke.ts';
import type { ByteSource } from '../../src/services/transfer/sources.ts';
import type { InlineRecord } from './entry.ts';
import { lineOf, type Step } from './step.ts';

const INLINE = 'inline data';
const PLACE_IN_INLINE = new RegExp(`^${INLINE}:(\\d+)`);

function sourceOf(records: readonly InlineRecord[]): ByteSource {
  const bytes = Buffer.from(records.map(({ line }) => `${line}\n`).join(''));
  return { name: INLINE, size: bytes.length, read: () => [bytes] };
}

/** Finds the part of the file that a command's failure is about: a record, a flag that it names, or the whole entry. */
function located(error: MaprError, step: Step): MaprError {
  const { origin, input } = step;
  if (!origin) return error.within(lineOf(step));
  const record = input?.[Number(PLACE_IN_INLINE.exec(error.details.place ?? '')?.[1]) - 1];
  if (record) return error.with({ place: record.place, excerpt: undefined });
  const [named] = [...error.description.matchAll(/(?<![\w-])--?(\w[\w-]*)/g)].flatMap(
    ([, flag]) => origin.settings.find(({ key }) => key === flag) ?? [],
  );
  return error.within((named ?? origin).place);
}

async function runStep(step: Step, { session, cluster }: Context): Promise<void> {
  const { command, flags, input } = step;
  const { errors, warnings } = await call(command, flags, session, input && { standardInput: () => sourceOf(input) });
  for (const text of warnings) cluster.caller.warn(step.origin ? `${step.origin.place}: ${text}` : text);
  if (errors[0]) throw located(errors[0], step);
}

/** Runs a step's command. Starting data and the mark that it has been loaded commit together. */
export async function carryOut(step: Step, context: Context): Promise<void> {
  const { guard } = step;
  if (!guard) return runStep(step, context);
  const { transaction } = context.session;
  transaction.begin();
  try {
    if (guard.mark) await runStep(guard.mark, context);
    if (!guard.stillHolds())
      throw located(new MaprError(Errno.busy, 'someone has just written there', { hint: 'run apply again' }), step);
    await runStep(step, context);
    transaction.commit();
  } finally {
    if (transaction.isOpen) transaction.rollback();
  }
}
