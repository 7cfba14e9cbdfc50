import { Errno, invalid, MaprError } from '../src/base/errors.ts';
import { plural } from '../src/base/text.ts';
import type { Cluster } from '../src/cluster/cluster.ts';
import { type Args, defineCommand, param } from '../src/core/command.ts';
import { accountName } from '../src/core/identity.ts';
import { say } from '../src/core/output.ts';
import { flag, integer, path, text, volumeName } from '../src/core/param-types.ts';
import { expandLogs } from '../src/services/audit/expand.ts';
import { presentLogs, requireAuditor } from '../src/services/audit/log-files.ts';
import { userNamer, VolumeNames } from '../src/services/audit/names.ts';
import { AUDIT_SHOP, inputParam } from './shared/audit.ts';
import { errorList } from './shared/error-list.ts';

const params = {
  volumename: param(volumeName, 'The volume whose records are wanted; with -d, the name to write for it'),
  volumeid: param({ ...integer(0), placeholder: 'id' }, 'The same, by its id'),
  o: param(path, 'The directory of the cluster to write to, which must exist', { required: true }),
  i: inputParam,
  d: param(flag, 'The volume is deleted, or belongs to the cluster that the logs were copied from'),
  cluster: param(text('name'), 'The cluster to act on'),
  t: param(integer(1, 1024), 'The most threads to use; one is used', { default: '10', recorded: true }),
};

function volumeIdOf({ volumes: { catalog } }: Cluster, { volumename, volumeid, d }: Args<typeof params>): number {
  if (volumeid === undefined) {
    if (d) throw invalid('-d needs -volumeid', 'a deleted volume is known only by the volumeId in its records');
    if (volumename === undefined)
      throw invalid('give -volumename or -volumeid', 'as in "expandaudit -volumename shop -o /tmp"');
    return catalog.require(volumename).id;
  }
  const record = catalog.byId(volumeid);
  if (d && record) throw invalid(`volume ${volumeid} is not deleted: it is ${record.name}`, 'leave out -d');
  if (!d && !record) {
    throw new MaprError(Errno.notFound, `No such volume: ${volumeid}`, {
      hint: 'add -d for a deleted volume, or for one of another cluster',
    });
  }
  if (record && (volumename ?? record.name) !== record.name) {
    throw invalid(
      `volume ${volumeid} is ${record.name}, not ${volumename}`,
      'give only one of -volumename and -volumeid',
    );
  }
  return volumeid;
}

export const expandAudit = defineCommand({
  dialect: 'expandaudit',
  words: ['expandaudit'],
  summary: "Copy a volume's audit records, with the names of users, paths and the volume added",
  details:
    'It writes <o>/<volume id>/<node>/<day>/<name of the log>. The name ends in .part while the log can still grow, ' +
    'and in .pending if an id has no name. Running it again replaces them. For administrators only.',
  params,
  examples: [[...AUDIT_SHOP, 'fs -mkdir /shop/orders', 'expandaudit -volumename shop -o /tmp']],
  *run(args, context) {
    const cluster = args.cluster === undefined ? context.cluster : context.cluster.other(args.cluster);
    requireAuditor(cluster);
    const id = String(volumeIdOf(cluster, args));
    const output = cluster.namespace.requireDirectory(args.o);
    const written = `${output.path.replace(/\/$/, '')}/${id}/`;
    const files = presentLogs(cluster, args.i).filter((file) => !file.path.startsWith(written));
    const volume = new VolumeNames(cluster, id, files, { volumeName: args.volumename });
    const { report, failures } = errorList();
    const userOf = userNamer(cluster, accountName);
    let isEmpty = true;
    try {
      for (const file of expandLogs(cluster, { files, volume, output, userOf, report })) {
        const unresolved = file.unresolved > 0 ? `, ${plural(file.unresolved, 'id')} without a name` : '';
        isEmpty = false;
        yield say(`${file.path}: ${plural(file.records, 'record')}${unresolved}`, { ...file, threads: args.t });
      }
    } finally {
      volume.close();
    }
    if (isEmpty && files.length > 0) cluster.caller.warn(`the logs hold no record of volume ${volume.name ?? id}`);
    yield* failures();
  },
});
