import { randomUUID } from 'node:crypto';
import { Code } from './errors.ts';
import { LIMITS } from './limits.ts';
import type { Request, Response } from './wire/apis.ts';

type Join = Request<'joinGroup'>;
type Who = Pick<Request<'heartbeat'>, 'memberId' | 'instanceId'>;

export interface Client {
  readonly clientId: string;
  readonly clientHost: string;
  /** Aborted when its connection ends. */
  readonly ended: AbortSignal;
}

interface Member extends Omit<Client, 'ended'> {
  readonly memberId: string;
  readonly request: Join;
  assignment: Uint8Array;
  expiry?: NodeJS.Timeout | undefined;
  /** Set while it waits for an answer, during which its session cannot expire. */
  answerJoin?: ((response: Response<'joinGroup'>) => void) | undefined;
  answerSync?: ((response: Response<'syncGroup'>) => void) | undefined;
}

const NOTHING = new Uint8Array();

function offers(request: Join, protocol: string): boolean {
  return request.protocols.some(({ name }) => name === protocol);
}

function hasSameProtocols({ protocols: ours }: Join, { protocols: theirs }: Join): boolean {
  const isSame = ({ name, metadata }: (typeof ours)[number], index: number): boolean =>
    name === theirs[index]?.name && Buffer.compare(metadata, theirs[index].metadata) === 0;
  return ours.length === theirs.length && ours.every(isSame);
}

/**
 * The members of one consumer group. A rebalance has two steps: all join, and are told of the new generation; then
 * all sync, and get what the leader, who is one of them, has assigned to each.
 */
export class Group {
  state: 'PreparingRebalance' | 'CompletingRebalance' | 'Stable' = 'Stable';
  private readonly members = new Map<string, Member>();
  private generation = 0;
  private protocol = '';
  private leader = '';
  private deadline: NodeJS.Timeout | undefined;

  constructor(
    readonly owner: string,
    readonly protocolType: string,
    private readonly onEmpty: () => void,
  ) {}

  get size(): number {
    return this.members.size;
  }

  async join(request: Join, { clientId, clientHost, ended }: Client): Promise<Response<'joinGroup'>> {
    const isNew = request.memberId === '';
    const errorCode = isNew ? Code.none : this.identify(request);
    if (errorCode !== Code.none) return { errorCode };
    const before = isNew ? this.instance(request) : this.members.get(request.memberId);
    const others = [...this.members.values()].filter((member) => member !== before);
    const isShared = ({ name }: { name: string }): boolean => others.every((other) => offers(other.request, name));
    if (request.protocolType !== this.protocolType || !request.protocols.some(isShared))
      return { errorCode: Code.inconsistentGroupProtocol };

    const memberId = request.memberId || `${clientId.slice(0, 200)}-${randomUUID()}`;
    const member: Member = { memberId, clientId, clientHost, request, assignment: before?.assignment ?? NOTHING };
    if (before) this.drop(before, isNew ? Code.fencedInstanceId : Code.rebalanceInProgress);
    this.members.set(memberId, member);
    if (before && this.changesNothing(before, request)) {
      this.keepAlive(member);
      // A leader that has restarted is answered as a follower, or it would assign the partitions anew.
      const response = this.joined(member);
      if (before.memberId === this.leader) this.leader = memberId;
      return response;
    }
    // A client that has gone before it learnt its id cannot come back under it.
    const abandon = (): void => void (isNew && member.answerJoin && this.remove([member]));
    ended.addEventListener('abort', abandon);
    return new Promise<Response<'joinGroup'>>((answer) => {
      member.answerJoin = answer;
      this.rebalance();
    }).finally(() => ended.removeEventListener('abort', abandon));
  }

  async sync(request: Request<'syncGroup'>): Promise<Response<'syncGroup'>> {
    const errorCode = this.heartbeat(request);
    const member = this.members.get(request.memberId);
    if (!member || errorCode !== Code.none) return { errorCode };
    if ((request.protocol ?? this.protocol) !== this.protocol) return { errorCode: Code.inconsistentGroupProtocol };
    if (this.state === 'Stable') return this.synced(member);
    this.answerSync(member, { errorCode: Code.rebalanceInProgress });
    return new Promise((answer) => {
      clearTimeout(member.expiry);
      member.answerSync = answer;
      if (member.memberId === this.leader) this.assign(request.assignments);
    });
  }

  heartbeat(request: Who & { generation: number }): number {
    const errorCode = this.checkGeneration(request);
    return errorCode === Code.none && this.state === 'PreparingRebalance' ? Code.rebalanceInProgress : errorCode;
  }

  /** Members commit as a rebalance begins, but not once the partitions are being given out anew. */
  mayCommit(request: Who & { generation: number }): number {
    const errorCode = this.checkGeneration(request);
    return errorCode === Code.none && this.state === 'CompletingRebalance' ? Code.rebalanceInProgress : errorCode;
  }

  leave(who: Who): number {
    const memberId = who.memberId || (this.instance(who)?.memberId ?? '');
    const errorCode = this.identify({ ...who, memberId });
    const member = this.members.get(memberId);
    if (member && errorCode === Code.none) this.remove([member]);
    return errorCode;
  }

  describe() {
    const isStable = this.state === 'Stable';
    const members = [...this.members.values()].map((member) => ({
      ...this.listed(member),
      clientId: member.clientId,
      clientHost: member.clientHost,
      assignment: isStable ? member.assignment : NOTHING,
    }));
    return { state: this.state, protocolType: this.protocolType, protocol: isStable ? this.protocol : '', members };
  }

  close(): void {
    this.remove([...this.members.values()], Code.coordinatorNotAvailable);
  }

  /** A static member that restarts takes its own place, and a follower may ask again for an answer that it lost. */
  private changesNothing(before: Member, request: Join): boolean {
    if (request.memberId === '') return this.state === 'Stable' && offers(request, this.protocol);
    const mayAskAgain =
      this.state === 'CompletingRebalance' || (this.state === 'Stable' && before.memberId !== this.leader);
    return mayAskAgain && hasSameProtocols(before.request, request);
  }

  private instance({ instanceId }: Who): Member | undefined {
    return instanceId === null
      ? undefined
      : [...this.members.values()].find(({ request }) => request.instanceId === instanceId);
  }

  private identify(who: Who): number {
    if ((this.instance(who) ?? who).memberId !== who.memberId) return Code.fencedInstanceId;
    return this.members.has(who.memberId) ? Code.none : Code.unknownMemberId;
  }

  private checkGeneration(request: Who & { generation: number }): number {
    const errorCode = this.identify(request);
    const member = this.members.get(request.memberId);
    if (!member || errorCode !== Code.none) return errorCode;
    if (request.generation !== this.generation) return Code.illegalGeneration;
    this.keepAlive(member);
    return Code.none;
  }

  private keepAlive(member: Member): void {
    clearTimeout(member.expiry);
    if (!member.answerJoin && !member.answerSync)
      member.expiry = setTimeout(() => this.remove([member]), member.request.sessionMs);
  }

  private drop(member: Member, errorCode: number): void {
    clearTimeout(member.expiry);
    this.members.delete(member.memberId);
    member.answerJoin?.({ errorCode });
    member.answerSync?.({ errorCode });
    member.answerJoin = member.answerSync = undefined;
  }

  private remove(members: readonly Member[], errorCode: number = Code.unknownMemberId): void {
    for (const member of members) this.drop(member, errorCode);
    if (this.members.size === 0) {
      clearTimeout(this.deadline);
      this.onEmpty();
    } else this.rebalance();
  }

  /** Those who have not taken a step by the time that the slowest has asked for are left out. */
  private awaitStep(step: 'answerJoin' | 'answerSync'): void {
    const allowed = [...this.members.values()].map(({ request }) =>
      request.rebalanceMs < 0 ? request.sessionMs : request.rebalanceMs,
    );
    const dropLate = (): void => this.remove([...this.members.values()].filter((member) => !member[step]));
    clearTimeout(this.deadline);
    this.deadline = setTimeout(
      dropLate,
      Math.min(Math.max(LIMITS.shortestSessionMs, ...allowed), LIMITS.longestRebalanceMs),
    );
  }

  private rebalance(): void {
    const members = [...this.members.values()];
    if (this.state !== 'PreparingRebalance') {
      this.state = 'PreparingRebalance';
      for (const member of members) this.answerSync(member, { errorCode: Code.rebalanceInProgress });
      this.awaitStep('answerJoin');
    }
    const leader = this.members.get(this.leader) ?? members[0];
    if (!leader || !members.every(({ answerJoin }) => answerJoin)) return;
    this.generation++;
    this.leader = leader.memberId;
    this.protocol = chooseProtocol(
      leader.request,
      members.map(({ request }) => request),
    );
    this.state = 'CompletingRebalance';
    for (const member of members) {
      member.answerJoin?.(this.joined(member));
      member.answerJoin = undefined;
      this.keepAlive(member);
    }
    this.awaitStep('answerSync');
  }

  private assign(assignments: Request<'syncGroup'>['assignments']): void {
    const given = new Map(assignments.map(({ memberId, assignment }) => [memberId, assignment]));
    clearTimeout(this.deadline);
    this.state = 'Stable';
    for (const member of this.members.values()) {
      member.assignment = given.get(member.memberId) ?? NOTHING;
      this.answerSync(member, this.synced(member));
    }
  }

  private answerSync(member: Member, response: Response<'syncGroup'>): void {
    if (!member.answerSync) return;
    member.answerSync(response);
    member.answerSync = undefined;
    this.keepAlive(member);
  }

  private listed({ memberId, request }: Member) {
    const metadata = request.protocols.find(({ name }) => name === this.protocol)?.metadata;
    return { memberId, instanceId: request.instanceId, metadata };
  }

  private joined({ memberId }: Member): Response<'joinGroup'> {
    const { generation, protocolType, protocol, leader } = this;
    const members = memberId === leader ? [...this.members.values()].map((member) => this.listed(member)) : [];
    return { generation, protocolType, protocol, leader, memberId, members };
  }

  private synced({ assignment }: Member): Response<'syncGroup'> {
    return { protocolType: this.protocolType, protocol: this.protocol, assignment };
  }
}

/** Of the protocols that all offer, the one that most prefer. The leader's order breaks a tie. */
function chooseProtocol(leader: Join, all: readonly Join[]): string {
  const shared = leader.protocols.map(({ name }) => name).filter((name) => all.every((each) => offers(each, name)));
  const votes = all.map(({ protocols }) => protocols.find(({ name }) => shared.includes(name))?.name);
  const countOf = (name: string): number => votes.filter((vote) => vote === name).length;
  return shared.reduce((best, name) => (countOf(name) > countOf(best) ? name : best));
}
