// Collects a command's outputs as data, which --json, the REST API and the library all return.
import { formatTimeOfDay } from '../base/dates.ts';
import { invalid, type MaprError } from '../base/errors.ts';
import { inLiveOrder, type Output, type Row } from './output.ts';

export interface Answer {
  readonly rows: readonly Row[];
  readonly messages: readonly string[];
  readonly errors: readonly MaprError[];
  readonly warnings: readonly string[];
  readonly hasFailed: boolean;
}

/** Gathers outputs into an answer. Outputs that are only for a terminal are left out. */
export class GatheredAnswer implements Answer {
  readonly rows: Row[] = [];
  readonly messages: string[] = [];
  readonly errors: MaprError[] = [];
  readonly warnings: string[] = [];
  hasFailed = false;

  readonly warn = (text: string): void => void this.warnings.push(text);

  receive(output: Output): void {
    switch (output.kind) {
      case 'rows':
      case 'text':
      case 'messages':
        if ('rows' in output && output.rows) for (const row of output.rows) this.rows.push(row);
        else if ('lines' in output) for (const line of output.lines) this.messages.push(line);
        break;
      case 'live':
        for (const { row } of inLiveOrder(output.read(), output.sortedBy)) this.rows.push(row);
        break;
      case 'failure':
        this.hasFailed = true;
        if (output.error) this.errors.push(output.error);
        break;
      case 'bytes':
      case 'documents':
      case 'result-set':
        throw invalid('this command prints data that a call cannot return', 'run it on the command line');
    }
  }
}

/** Wraps an answer in the envelope of `maprcli -json`. */
export function envelope({ rows, messages, errors, hasFailed }: Answer, now: number, withHints: boolean): Row {
  const describe = ({ id, description, details: { hint } }: MaprError): Row => ({
    id,
    desc: description,
    ...(withHints && hint && { hint }),
  });
  return {
    timestamp: now,
    timeofday: formatTimeOfDay(now),
    status: hasFailed ? 'ERROR' : 'OK',
    ...((!hasFailed || rows.length > 0) && { total: rows.length, data: rows }),
    ...(errors.length > 0 && { errors: errors.map(describe) }),
    ...(messages.length > 0 && { messages }),
  };
}
