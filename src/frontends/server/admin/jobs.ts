import { COMMANDS } from '../../../../commands/index.ts';
import { tickCommand } from '../../../../commands/tick.ts';
import { MaprError } from '../../../base/errors.ts';
import { once } from '../../../base/lazy.ts';
import type { Cluster } from '../../../cluster/cluster.ts';
import { errorForClient, textForClient, tierFolders } from '../../../cluster/host-paths.ts';
import type { Answer } from '../../../core/answer.ts';
import { envelope } from '../../../core/answer.ts';
import { commandHelp } from '../../../core/help.ts';
import { call } from '../../../core/invoke.ts';
import type { Cell, Row } from '../../../core/output.ts';
import { prometheusLines } from '../../../services/metrics/prometheus.ts';
import type { JobContext } from '../jobs/job.ts';
import { type AdminRequest, admit, commandAt, hidingVolumes } from './admission.ts';

const NO_ANSWER: Answer = { rows: [], messages: [], warnings: [], errors: [], hasFailed: false };

/** Fails unless the home opens. */
export function checkHome(_: undefined, { cluster }: JobContext): void {
  cluster.namespace.require('/');
}

/** The columns that repeat the message of an earlier failure. */
const FAILURE_COLUMNS = ['error', 'Msg', 'description', 'des', 'message', 'reason'];

function answerForClient(answer: Answer, cluster: Cluster): Answer {
  const tiers = once(() => tierFolders(cluster));
  const hide = (text: string): string => (text.includes('/') ? textForClient(text, tiers()) : text);
  const inCell = (key: string, cell: Cell): Cell => {
    if (typeof cell === 'string') return FAILURE_COLUMNS.includes(key) ? hide(cell) : cell;
    return typeof cell === 'object' && cell !== null && !Array.isArray(cell) ? inRow(cell as Row) : cell;
  };
  const inRow = (row: Row): Row =>
    Object.fromEntries(Object.entries(row).map(([key, cell]) => [key, inCell(key, cell)]));
  return {
    ...answer,
    rows: answer.rows.map(inRow),
    messages: answer.messages.map(hide),
    warnings: answer.warnings.map(hide),
    errors: answer.errors.map((error) => errorForClient(error, hide)),
  };
}

/** The envelope of `maprcli -json`. Only a route that names no command, or may not be asked this way, throws. */
export async function runAdminCommand(
  request: AdminRequest,
  { cluster, session }: JobContext,
): Promise<{ text: string; hasFailed: boolean }> {
  const command = commandAt(request);
  let answer: Answer;
  try {
    const { args, asksForHelp } = admit(command, request.given, cluster);
    answer = asksForHelp
      ? { ...NO_ANSWER, messages: commandHelp('maprlite', command, Number.POSITIVE_INFINITY, COMMANDS) }
      : await call(hidingVolumes(command), args, session, { keepsVendorDefaults: true });
  } catch (error) {
    if (!(error instanceof MaprError)) throw error;
    answer = { ...NO_ANSWER, errors: [error], hasFailed: true };
  }
  answer = answerForClient(answer, cluster);
  const { warnings, hasFailed } = answer;
  const whole: Row = { ...envelope(answer, cluster.caller.now(), true), ...(warnings.length > 0 && { warnings }) };
  return { text: JSON.stringify(whole), hasFailed };
}

export function volumeMetrics(_: undefined, { cluster }: JobContext): string[] {
  return prometheusLines(cluster);
}

export async function runWhatIsDue(
  _: undefined,
  { session }: JobContext,
): Promise<{ done: string[]; faults: string[] }> {
  const { rows, errors, warnings } = await call(tickCommand, {}, session);
  return {
    done: rows.map(({ volume, cluster, done }) =>
      cluster ? `${volume ? `${volume}@` : ''}${cluster}: ${done}` : String(done),
    ),
    faults: [...errors.map(({ description }) => description), ...warnings],
  };
}
