// Runs the command line that a process was started with, and turns its outcome into an exit status.
import { invalid, MaprError } from '../../base/errors.ts';
import type { Persona } from '../../core/lookup.ts';
import type { Shells } from './host.ts';
import { Printer } from './output/printer.ts';
import { Runner } from './runner.ts';
import type { World } from './world.ts';

const HADOOP_BAD_USAGE = 255;
const SQLLINE_FAILED = 2;

/** Rolls back a transaction that is still open, and returns whether there was none. */
export async function endSession(runner: Runner): Promise<boolean> {
  const { transaction } = runner.session;
  if (!transaction.isOpen) return true;
  transaction.rollback();
  await runner.report(
    invalid('the transaction was still open, and is rolled back', 'end it with commit to keep its changes'),
  );
  return false;
}

/** Returns the exit status. */
export async function runCommandLine(
  persona: Persona,
  argv: readonly string[],
  world: World,
  shells: Shells,
): Promise<number> {
  let runner: Runner | undefined;
  try {
    runner = new Runner(world, shells);
    const asksVersion = persona === 'maprlite' && /^(--?version|-v)$/i.test(argv[0] ?? '');
    // These programs are one command each, and have no word to choose it.
    const isOneCommand = persona === 'expandaudit' || persona === 'sqlline';
    const words = isOneCommand ? [persona, ...argv] : asksVersion ? argv.with(0, 'version') : argv;
    const outcome = await runner.run(
      isOneCommand ? 'maprlite' : persona,
      words.map((text) => ({ text })),
    );
    const endedWell = await endSession(runner);
    if (runner.session.state.exitStatus) return runner.session.state.exitStatus;
    if (outcome === 'bad usage' && persona === 'hadoop') return HADOOP_BAD_USAGE;
    if (outcome === 'failed' && words[0] === 'sqlline') return SQLLINE_FAILED;
    return outcome === 'done' && endedWell ? 0 : 1;
  } catch (error) {
    if (!(error instanceof MaprError)) throw error;
    await new Printer(world, 'maprlite').printFailure(error);
    return 1;
  } finally {
    runner?.close();
  }
}
