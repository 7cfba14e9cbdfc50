// Issues and stores the tickets with which one cluster authenticates to the gateways of another.
import { Errno, invalid, MaprError } from '../../../base/errors.ts';
import { didYouMean } from '../../../base/suggest.ts';
import { quote } from '../../../base/text.ts';
import type { Identity } from '../../../storage/access/caller.ts';
import { type Actor, actorOf } from '../../../storage/replica-queue/upstreams.ts';
import type { Volumes } from '../../../storage/volumes/volumes.ts';

/** The secret that lets one cluster use the gateways of another. */
export interface Ticket {
  /** Both clusters are named as the destination knows them. */
  readonly source: string;
  readonly destination: string;
  /** The shared key, in hexadecimal. */
  readonly key: string;
}

export interface IssuedTicket extends Ticket {
  /** The user of the destination in whose name the source acts. */
  readonly actor: Actor;
}

type Shelf = 'issued_tickets' | 'held_tickets';

const KEY_BYTES = 32;

export function formatTicket({ source, destination, key }: Ticket): string {
  return `maprlite ticket ${source} ${destination} ${key}`;
}

/** Parses a ticket. An error never quotes the text, since it may hold a key. */
export function parseTicket(text: string): Ticket {
  const [, source, destination, key] =
    /^maprlite ticket ([\w.-]+) ([\w.-]+) ([\da-f]{64})$/.exec(text.trim().replace(/\s+/g, ' ')) ?? [];
  if (source && destination && key) return { source, destination, key };
  throw invalid('it is not a whole ticket', 'give the line that "gateway ticket create" printed');
}

/** The tickets that a cluster has given out, and those that it holds for others. */
export class Tickets {
  constructor(private readonly cluster: Volumes) {}

  issued(): Map<string, IssuedTicket> {
    return this.read('issued_tickets');
  }

  held(): Map<string, Ticket> {
    return this.read('held_tickets');
  }

  issuedTo(source: string): IssuedTicket | undefined {
    return this.issued().get(source);
  }

  /** Issues a ticket, which replaces any earlier one for the same source. */
  issue(identity: Identity, source: string, user: Identity): Ticket {
    this.cluster.requireClusterAction(identity, 'a');
    const key = Buffer.from(crypto.getRandomValues(new Uint8Array(KEY_BYTES))).toString('hex');
    const ticket = { source, destination: this.cluster.clusterName, key, actor: actorOf(user) };
    this.save('issued_tickets', source, ticket);
    return ticket;
  }

  /** Stores a ticket from another cluster. `name` is what this home calls that destination. */
  hold(identity: Identity, name: string, ticket: Ticket): void {
    this.cluster.requireClusterAction(identity, 'a');
    this.save('held_tickets', name, ticket);
  }

  remove(identity: Identity, shelf: Shelf, name: string): void {
    this.cluster.requireClusterAction(identity, 'a');
    if (this.cluster.changeCatalog(({ db }) => db.run(`DELETE FROM ${shelf} WHERE cluster = @name`, { name })) > 0)
      return;
    throw new MaprError(Errno.notFound, `there is no ticket for ${quote(name)}`, { hint: 'see "gateway ticket list"' });
  }

  requireHeld(destination: string, localNames: readonly string[] = []): Ticket {
    const held = this.held();
    const ticket = held.get(destination);
    if (ticket) return ticket;
    const remedy = `for a cluster in another home, ${this.cluster.clusterName} needs "gateway ticket import"`;
    throw new MaprError(Errno.notFound, `No such cluster: ${quote(destination)}`, {
      hint: didYouMean(destination, [...localNames, ...held.keys()], remedy),
    });
  }

  /** Checks that a user may use a ticket, since it carries someone's rights on the other cluster. */
  requireUsable(identity: Identity, destination: string, localNames?: readonly string[]): void {
    this.requireHeld(destination, localNames);
    this.cluster.requireClusterAction(identity, 'fc');
  }

  private read<T>(shelf: Shelf): Map<string, T> {
    const rows = this.cluster.catalog.db.all<{ cluster: string; ticket: string }>(
      `SELECT * FROM ${shelf} ORDER BY cluster`,
    );
    return new Map(rows.map(({ cluster, ticket }) => [cluster, JSON.parse(ticket) as T]));
  }

  private save(shelf: Shelf, name: string, ticket: Ticket): void {
    this.cluster.changeCatalog(({ db }) =>
      db.run(`REPLACE INTO ${shelf} VALUES (@name, @ticket)`, { name, ticket: JSON.stringify(ticket) }),
    );
  }
}
