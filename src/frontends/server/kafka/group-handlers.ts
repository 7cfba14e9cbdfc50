import { sumOf } from '../../../base/iterate.ts';
import { Code, failureOf, noTransactions } from './errors.ts';
import { Group } from './group.ts';
import { LIMITS } from './limits.ts';
import type { Handlers, Session } from './session.ts';
import type { Request } from './wire/apis.ts';
import type { GROUP_APIS } from './wire/group-apis.ts';
import { NODE_ID } from './work/topics.ts';

const GROUP_KEY = 0;

function isForeign(group: string, { groups, login: { user } }: Session): boolean {
  return (groups.get(group)?.owner ?? user) !== user;
}

/** A group is closed to the user if it has someone else's members, or is on record as someone else's. */
async function admit(group: string, session: Session): Promise<number> {
  const errorCode = await session.pool.call('kafkaAdmit', session.login, { group });
  return isForeign(group, session) ? Code.groupAuthorizationFailed : errorCode;
}

/** The user's own group with members, or else the error for a request of a member. */
function joinedGroup(group: string, session: Session): Group | number {
  return isForeign(group, session)
    ? Code.groupAuthorizationFailed
    : (session.groups.get(group) ?? Code.unknownMemberId);
}

function ask(group: string, session: Session, question: (joined: Group) => number): number {
  const joined = joinedGroup(group, session);
  return typeof joined === 'number' ? joined : question(joined);
}

function checkJoin(request: Request<'joinGroup'>, session: Session): number {
  const { group, sessionMs, protocols, protocolType, memberId } = request;
  if (sessionMs < LIMITS.shortestSessionMs || sessionMs > LIMITS.longestSessionMs) return Code.invalidSessionTimeout;
  if (protocols.length === 0 || protocolType === '') return Code.inconsistentGroupProtocol;
  const bytes = sumOf(protocols.map(({ name, metadata }) => name.length + metadata.length));
  if (protocols.length > LIMITS.protocolsOfMember || bytes > LIMITS.memberBytes) return Code.invalidRequest;
  if (isForeign(group, session) || memberId !== '') return ask(group, session, () => Code.none);
  const own = [...session.groups.values()].filter(({ owner }) => owner === session.login.user);
  return sumOf(own.map(({ size }) => size)) < LIMITS.membersOfUser ? Code.none : Code.groupMaxSizeReached;
}

/** Every group, and whether the user may look at it. An administrator may look at all. */
async function knownGroups({ pool, login, groups }: Session) {
  const { user } = login;
  const { owners, isAdministrator } = await pool.call('kafkaGroups', login, undefined);
  for (const [name, { owner }] of groups) owners.set(name, owner);
  return new Map([...owners].map(([name, owner = user]) => [name, isAdministrator || owner === user]));
}

const IDLE = { state: 'Empty', protocolType: 'consumer' };

export const GROUP_HANDLERS: Handlers<keyof typeof GROUP_APIS> = {
  findCoordinator: ({ keyType }, { address }) =>
    keyType === GROUP_KEY ? { nodeId: NODE_ID, ...address } : failureOf(noTransactions()),

  async joinGroup(request, session) {
    const { groups, login, ended } = session;
    const errorCode = (await admit(request.group, session)) || checkJoin(request, session);
    if (errorCode !== Code.none) return { errorCode };
    if (ended.aborted) return { errorCode: Code.coordinatorNotAvailable };
    const group =
      groups.get(request.group) ?? new Group(login.user, request.protocolType, () => groups.delete(request.group));
    groups.set(request.group, group);
    return group.join(request, session);
  },

  syncGroup(request, session) {
    if (request.assignments.some(({ assignment }) => assignment.length > LIMITS.memberBytes))
      return { errorCode: Code.invalidRequest };
    const joined = joinedGroup(request.group, session);
    return typeof joined === 'number' ? { errorCode: joined } : joined.sync(request);
  },

  heartbeat: (request, session) => ({ errorCode: ask(request.group, session, (group) => group.heartbeat(request)) }),

  leaveGroup({ group, memberId, members }, session) {
    const leave = (who: (typeof members)[number]): number => ask(group, session, (joined) => joined.leave(who));
    if (session.version < 3 || isForeign(group, session)) return { errorCode: leave({ memberId, instanceId: null }) };
    return { members: members.map((who) => ({ ...who, errorCode: leave(who) })) };
  },

  offsetCommit(request, session) {
    const { group, generation, topics } = request;
    // Someone who is no member may commit only while the group has none.
    const isAlone = generation < 0 && !session.groups.has(group);
    const errorCode = isAlone ? Code.none : ask(group, session, (joined) => joined.mayCommit(request));
    if (errorCode === Code.none) return session.pool.call('kafkaCommit', session.login, request);
    return {
      topics: topics.map(({ name, partitions }) => ({
        name,
        partitions: partitions.map(({ partition }) => ({ partition, errorCode })),
      })),
    };
  },

  /** Cursors are open to whoever may consume their topic, as they are on the command line. */
  offsetFetch: (request, { pool, login }) => pool.call('kafkaOffsets', login, request),

  async describeGroups({ groups }, session) {
    const known = await knownGroups(session);
    const describe = (group: string) => {
      if (!known.has(group)) return { state: 'Dead' };
      if (!known.get(group)) return { errorCode: Code.groupAuthorizationFailed };
      return session.groups.get(group)?.describe() ?? IDLE;
    };
    return { groups: [...new Set(groups)].map((group) => ({ group, ...describe(group) })) };
  },

  async listGroups({ states }, session) {
    const wanted = states.map((state) => state.toLowerCase());
    const visible = [...(await knownGroups(session))].filter(([, mayLook]) => mayLook);
    const groups = visible.map(([group]) => {
      const { state, protocolType } = session.groups.get(group) ?? IDLE;
      return { group, state, protocolType };
    });
    return { groups: groups.filter(({ state }) => wanted.length === 0 || wanted.includes(state.toLowerCase())) };
  },

  async deleteGroups(request, session) {
    const remove = async (group: string) =>
      session.groups.has(group)
        ? { errorCode: ask(group, session, () => Code.nonEmptyGroup) }
        : session.pool.call('kafkaDeleteGroup', session.login, { group });
    const groups = [];
    for (const group of request.groups) groups.push({ group, ...(await remove(group)) });
    return { groups };
  },
};
