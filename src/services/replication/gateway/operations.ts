import { notSupported } from '../../../base/errors.ts';
import { quote } from '../../../base/text.ts';
import type { Cluster } from '../../../cluster/cluster.ts';
import { spoolAll } from '../../../formats/host-output.ts';
import { Reception } from '../reception.ts';
import { describeVolume, dumpForMirror, forgetMirror } from '../remote-mirror.ts';
import { describeTable, scanDocuments, scanRows } from '../remote-table.ts';

type Answer = { readonly value: unknown } | { readonly chunks: Iterable<Buffer> };

/** Takes the first chunk at once, so that a refusal comes before the answer has begun. */
function begun(chunks: Generator<Buffer>): Answer {
  const first = chunks.next();
  return {
    chunks: (function* () {
      try {
        if (!first.done) yield first.value;
        yield* chunks;
      } finally {
        chunks.return(undefined);
      }
    })(),
  };
}

/** All that a gateway does for the holder of a ticket. `cluster` is seen by the ticket's user. */
export async function answerTo(cluster: Cluster, peer: string, operation: string, request: never): Promise<Answer> {
  switch (operation) {
    case 'ping':
      return { value: null };
    case 'describe':
    case 'prepareReplica':
    case 'prepareChangelog':
    case 'deliver':
      return { value: new Reception(cluster, peer)[operation](request) };
    case 'describeVolume':
      return { value: describeVolume(cluster, request) };
    case 'forgetMirror':
      return { value: forgetMirror(cluster, request) };
    case 'dump':
      return begun(dumpForMirror(cluster, request));
    case 'describeTable':
      return { value: describeTable(cluster, request) };
    // A scan ends before it is sent. One left open would see the deliveries that come meanwhile, or make them fail.
    case 'scanDocuments':
      return begun(await spoolAll(scanDocuments(cluster, request)));
    case 'scanRows':
      return begun(await spoolAll(scanRows(cluster, request)));
    default:
      throw notSupported(`the gateway has no operation ${quote(operation)}`);
  }
}
