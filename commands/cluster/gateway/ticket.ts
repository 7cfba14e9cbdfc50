import { invalid, within } from '../../../src/base/errors.ts';
import { defineCommand, param } from '../../../src/core/command.ts';
import { identityOf } from '../../../src/core/identity.ts';
import { asLines, say } from '../../../src/core/output.ts';
import { hostPath, principal } from '../../../src/core/param-types.ts';
import { writeChunks } from '../../../src/formats/host-output.ts';
import { formatTicket, parseTicket, Tickets } from '../../../src/services/replication/gateway/tickets.ts';
import { lineGroups } from '../../../src/services/transfer/message-text.ts';
import { hostFileSource } from '../../../src/services/transfer/sources.ts';
import { loggedIn } from '../../shared/cluster.ts';
import { encodingParam } from '../../shared/encoding.ts';
import { clusterName } from '../shared/gateway.ts';

const CREATE = 'gateway ticket create -srccluster east -out east.ticket';

export const ticketCreate = defineCommand({
  dialect: 'maprcli',
  words: ['cluster', 'gateway', 'ticket', 'create'],
  shortForm: ['gateway', 'ticket', 'create'],
  summary: "Make the secret that lets a cluster in another home use this one's gateways",
  details: 'It takes the place of an earlier ticket for that cluster.',
  params: {
    srccluster: param(clusterName, 'What the other cluster is called here', { required: true }),
    user: param(principal, 'The user here whose rights the other cluster gets; by default you'),
    out: param(hostPath, 'A new file for the ticket, instead of standard output'),
  },
  examples: [[CREATE]],
  layout: asLines('ticket'),
  run({ srccluster, user, out }, { cluster: { volumes, caller, clusters } }) {
    if (clusters.has(srccluster))
      throw invalid(`${srccluster} is a cluster of this home`, 'choose another name for the one that is elsewhere');
    // A file that cannot be written leaves the earlier ticket in force.
    return volumes.changeCatalog(() => {
      const ticket = formatTicket(
        new Tickets(volumes).issue(caller, srccluster, user === undefined ? caller : identityOf(user)),
      );
      return out === undefined
        ? say(ticket, { ticket })
        : writeChunks(out, 'wx', 0o600, [Buffer.from(`${ticket}\n`)], true);
    });
  },
});

export const ticketImport = defineCommand({
  dialect: 'maprcli',
  words: ['cluster', 'gateway', 'ticket', 'import'],
  shortForm: ['gateway', 'ticket', 'import'],
  summary:
    'Keep a ticket, so that /mapr/<cluster> can name a replica, and <volume>@<cluster> a source, in another home',
  params: {
    file: param(hostPath, 'The file of the ticket; - is standard input', { required: true, operand: 'or-flag' }),
    encoding: encodingParam,
    dstcluster: param(clusterName, 'What to call the other cluster here; by default its own name'),
  },
  examples: [[CREATE, 'gateway ticket import east.ticket -dstcluster west']],
  run({ file, encoding, dstcluster }, { cluster: { volumes, caller, clusters }, host }) {
    const source = file === '-' ? host.standardInput() : hostFileSource(file);
    const [lines] = lineGroups(source, encoding);
    const ticket = within(source.name, () => parseTicket(lines?.[0]?.text ?? ''));
    const name = dstcluster ?? ticket.destination;
    if (clusters.has(name))
      throw invalid(`this home has a cluster ${name} of its own`, 'give the other one a name with -dstcluster');
    new Tickets(volumes).hold(caller, name, ticket);
  },
});

export const ticketList = defineCommand({
  dialect: 'maprcli',
  words: ['cluster', 'gateway', 'ticket', 'list'],
  shortForm: ['gateway', 'ticket', 'list'],
  summary: 'List the tickets that this cluster has issued or holds, without their keys',
  readOnly: true,
  params: {},
  examples: [[CREATE, 'gateway ticket list']],
  run(_, context) {
    const tickets = new Tickets(loggedIn(context).cluster);
    const issued = [...tickets.issued()].map(([cluster, { actor }]) => ({
      cluster,
      role: 'source',
      user: actor.user.name,
    }));
    const held = [...tickets.held().keys()].map((cluster) => ({ cluster, role: 'destination', user: '' }));
    return { kind: 'rows', rows: [...issued, ...held] };
  },
});

export const ticketRemove = defineCommand({
  dialect: 'maprcli',
  words: ['cluster', 'gateway', 'ticket', 'remove'],
  shortForm: ['gateway', 'ticket', 'remove'],
  summary: 'Revoke a ticket at once, or forget one that is held',
  params: {
    srccluster: param(clusterName, 'Revoke the ticket that was issued to this cluster', { conflicts: ['dstcluster'] }),
    dstcluster: param(clusterName, 'Forget the ticket for this cluster'),
  },
  examples: [[CREATE, 'gateway ticket remove -srccluster east']],
  run({ srccluster, dstcluster }, { cluster: { volumes, caller } }) {
    const name = srccluster ?? dstcluster;
    if (name === undefined) throw invalid('give -srccluster or -dstcluster', 'see "gateway ticket list"');
    new Tickets(volumes).remove(caller, srccluster === undefined ? 'held_tickets' : 'issued_tickets', name);
  },
});
