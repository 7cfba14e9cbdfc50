import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Code } from '../../../../src/frontends/server/kafka/errors.ts';
import { decodeBatch } from '../../../../src/frontends/server/kafka/wire/batches.ts';
import { sandbox, until } from '../../../support/sandbox.ts';
import { serving } from '../../../support/server.ts';
import { batchOf, framed, kcat, rawClient, requestFrame, streamOf } from './support.ts';

const ALICE = { MAPRLITE_USER: 'alice' };

function valuesOf({ records }) {
  const { messages } = decodeBatch(Buffer.from(records), 0, { bytes: 2 ** 26, records: 9999 });
  return messages.map(({ value }) => String(value));
}

function join(client, group, more = {}) {
  const protocols = [{ name: 'range', metadata: Buffer.from('wants') }];
  return client.ask('joinGroup', {
    group,
    sessionMs: 60_000,
    rebalanceMs: 60_000,
    protocolType: 'consumer',
    protocols,
    ...more,
  });
}

/** Joins a group as its only member, and returns what names that member in later requests. */
async function settled(client, group, more) {
  const { memberId, generation } = await join(client, group, more);
  const member = { group, memberId, generation, instanceId: more?.instanceId };
  await client.ask('syncGroup', { ...member, assignments: [{ memberId, assignment: Buffer.from('all') }] });
  return member;
}

test('the wire protocol', async (t) => {
  const box = sandbox(t);
  const server = await serving(t, box, '--tick-interval', '0');
  const [alice, other, bob] = await Promise.all(['alice', 'alice', 'bob'].map((user) => rawClient(t, server, user)));
  const create = async (name, configs = {}, more = {}) => {
    const entries = Object.entries(configs).map(([name, value]) => ({ name, value }));
    const topics = [{ name, partitionCount: 1, replicationFactor: 1, configs: entries, ...more }];
    return (await alice.ask('createTopics', { topics })).topics[0];
  };
  await create('plain');
  await alice.produce('plain', batchOf(['a', 'b', 'c']));

  await t.test('before a login, only versions and SASL are answered', async (t) => {
    const stranger = () => rawClient(t, server, null);
    const { errorCode, apis } = await (await stranger()).ask('apiVersions', {}, 99, 0);
    assert.deepEqual([errorCode, apis.find(({ key }) => key === 18).newest], [Code.unsupportedVersion, 3]);
    assert.equal(await (await stranger()).ask('metadata', {}), undefined);
    assert.equal(await (await stranger()).exchange(framed(Buffer.alloc(8193)).subarray(0, 4)), undefined);
    assert.deepEqual(await (await stranger()).ask('saslHandshake', { mechanism: 'GSSAPI' }), {
      errorCode: Code.unsupportedSaslMechanism,
      mechanisms: ['PLAIN'],
    });
    for (const [token, isRight] of [
      ['\0alice\0secret', true],
      ['\0alice\0wrong', false],
      ['admin\0alice\0secret', false],
    ]) {
      const client = await stranger();
      await client.ask('saslHandshake', { mechanism: 'PLAIN' }, 0);
      await client.exchange(framed(Buffer.from(token)));
      assert.equal((await client.ask('metadata', { topics: [] }, 0))?.topics[0].name, isRight ? 'plain' : undefined);
    }
    assert.match((await server.request('GET', '/metrics')).text, /^maprlite_failed_logins_total 1$/m);
  });

  await t.test('a malformed frame ends its own connection only', async (t) => {
    const cutShort = framed(requestFrame('metadata', { topics: [{ name: 'plain' }] }, 1).subarray(4, -1));
    for (const bytes of [cutShort, framed(Buffer.alloc(12, 9)), Buffer.from('7fffffff', 'hex')])
      assert.equal(await (await rawClient(t, server)).exchange(bytes), undefined);
    assert.deepEqual(valuesOf(await alice.fetch('plain', 1)), ['b', 'c']);
  });

  await t.test('a long poll ends with a message from another process, and what was asked after it waits', async () => {
    const poll = alice.fetch('plain', 3, { maxWaitMs: 60_000 });
    // The client fails on a response that is out of order.
    const behind = alice.ask('apiVersions', {});
    await other.fetch('plain', 3, { maxWaitMs: 20 });
    await box.ok(`maprlite stream produce ${streamOf('plain')}:plain --value d`, ALICE);
    assert.deepEqual(valuesOf(await poll), ['d']);
    assert.equal((await behind).errorCode, Code.none);
  });

  await t.test('a fetch keeps to its limit, but always gets one message', async () => {
    assert.deepEqual(valuesOf(await alice.fetch('plain', 0, { maxBytes: 1 })), ['a']);
    assert.deepEqual(valuesOf(await alice.fetch('plain', 0, { maxBytes: 82 })), ['a', 'b']);
    assert.equal((await alice.fetch('plain', 5)).errorCode, Code.offsetOutOfRange);
  });

  await t.test('bad batches and bad topics are refused with their codes, and change nothing', async () => {
    const refusals = [
      ['plain', batchOf(['x']).fill(1, 65), Code.corruptMessage],
      ['plain', batchOf(['x']).fill(1, 16, 17), Code.unsupportedForMessageFormat],
      ['plain', batchOf(['x'], { timestamp: 2 ** 60 }), Code.invalidTimestamp],
      ['plain', batchOf(['x'], { codec: 16 }), Code.transactionalIdAuthorizationFailed],
      ['absent', batchOf(['x']), Code.unknownTopicOrPartition],
      ['../plain', batchOf(['x']), Code.invalidTopic],
    ];
    for (const [topic, batch, code] of refusals) assert.equal((await alice.produce(topic, batch)).errorCode, code);
    assert.equal((await alice.fetch('plain', 0)).endOffset, 4);
    assert.match((await create('no', { 'segment.ms': '1' })).errorMessage, /segment.ms. cannot be set/);
    assert.equal((await create('no', { 'retention.ms': 'soon' })).errorCode, Code.invalidConfig);
    assert.equal((await create('no', {}, { replicationFactor: 3 })).errorCode, Code.invalidReplicationFactor);
    assert.equal((await create('no', {}, { partitionCount: 5000 })).errorCode, Code.invalidPartitions);
  });

  await t.test('expiry moves the start, and compaction leaves gaps that a consumer crosses', async () => {
    await create('aged');
    await box.ok(`maprlite stream produce ${streamOf('aged')}:aged --value old`, {
      ...ALICE,
      MAPRLITE_NOW: '2001-01-01T00:00:00Z',
    });
    const { errorCode, startOffset } = await alice.fetch('aged', 0);
    assert.deepEqual([errorCode, startOffset], [Code.offsetOutOfRange, 1]);

    await create('latest', {
      'cleanup.policy': 'compact',
      'delete.retention.ms': '0',
      'message.timestamp.type': 'LogAppendTime',
    });
    const stdin = 'a=1\na=2\nb=1\nc=1\nb=\n';
    await box.ok(`maprlite stream produce ${streamOf('latest')}:latest --key-separator =`, { ...ALICE, stdin });
    await box.ok(`maprcli stream compact -path ${streamOf('latest')}`, ALICE);
    assert.equal((await kcat(server, '-C -t latest -o 0 -e -f %o:%k=%s,')).stdout, '1:a=2,3:c=1,');
    assert.ok((await alice.produce('latest', batchOf(['x']))).appendTime > 1000);
  });

  await t.test("a stream's ACEs decide, and a refusal is audited", async () => {
    await box.ok('maprcli audit data -enabled true');
    await box.ok('maprcli volume audit -name mapr.cluster.root -enabled true -forceenable true');
    const refused = [
      await bob.produce('plain', batchOf(['x'])),
      await bob.fetch('plain', 0),
      { errorCode: await bob.commit('mine', 'plain', 1) },
      (await bob.ask('metadata', { topics: [{ name: 'plain' }] })).topics[0],
      (await bob.ask('deleteTopics', { names: ['plain'] })).topics[0],
      (await bob.ask('createPartitions', { topics: [{ name: 'plain', count: 2 }] })).topics[0],
      (await bob.ask('describeConfigs', { resources: [{ type: 2, name: 'plain' }] })).resources[0],
    ];
    for (const { errorCode } of refused) assert.equal(errorCode, Code.topicAuthorizationFailed);
    assert.deepEqual((await bob.ask('metadata', { topics: null })).topics, []);
    const logged = await box.ok('maprlite audit search --user bob --json');
    for (const operation of ['DB_PUT', 'DB_SCAN']) assert.match(logged, new RegExp(operation));
    await box.ok(`maprcli stream edit -path ${streamOf('plain')} -consumeperm p`, ALICE);
    assert.deepEqual(valuesOf(await bob.fetch('plain', 3)), ['d']);
  });

  await t.test("asking about a topic makes it only for a stream's producers, and only if they allow it", async () => {
    await box.ok('maprcli stream create -path /apps/open -consumeperm p -defaultpartitions 2', ALICE);
    const asked = async (client, mayCreate) => {
      const { topics } = await client.ask('metadata', { topics: [{ name: '/apps/open:new' }], mayCreate });
      return topics[0].partitions.length;
    };
    assert.deepEqual([await asked(bob, true), await asked(alice, false), await asked(alice, true)], [0, 0, 2]);
  });

  await t.test('a connection ends when its user is removed', async (t) => {
    await box.ok('maprlite user add carol --password secret');
    const carol = await rawClient(t, server, 'carol');
    assert.deepEqual((await carol.ask('listGroups', {})).errorCode, Code.none);
    await box.ok('maprlite user remove carol');
    assert.equal(await carol.ask('listGroups', {}), undefined);
  });

  await t.test('a group is closed to other users, also while it has no members', async () => {
    const member = await settled(alice, 'own');
    const tries = async () => [
      (await join(bob, 'own')).errorCode,
      await bob.commit('own', 'plain', 0),
      (await bob.ask('deleteGroups', { groups: ['own'] })).groups[0].errorCode,
      (await bob.ask('describeGroups', { groups: ['own'] })).groups[0].errorCode,
    ];
    const asMember = [await bob.ask('leaveGroup', member, 1), await bob.ask('heartbeat', member)];
    assert.deepEqual(
      [...(await tries()), ...asMember.map(({ errorCode }) => errorCode)],
      Array(6).fill(Code.groupAuthorizationFailed),
    );
    assert.equal(await alice.commit('own', 'plain', 1), Code.unknownMemberId);
    assert.equal((await alice.ask('deleteGroups', { groups: ['own'] })).groups[0].errorCode, Code.nonEmptyGroup);
    const topics = [{ name: 'plain', partitions: [{ partition: 0, offset: 2, metadata: 'note' }] }];
    await alice.ask('offsetCommit', { ...member, topics });
    await alice.ask('leaveGroup', { group: 'own', members: [member] });
    assert.deepEqual(await tries(), Array(4).fill(Code.groupAuthorizationFailed));
    assert.deepEqual((await bob.ask('listGroups', {})).groups, []);
    const [{ offset, metadata }] = (await alice.ask('offsetFetch', { group: 'own', topics: null })).topics[0]
      .partitions;
    assert.deepEqual([offset, metadata], [2, 'note']);
    await alice.ask('deleteGroups', { groups: ['own'] });
    assert.equal(await bob.commit('own', 'plain', 0), Code.none);
  });

  await t.test('a member that falls silent, or does not join again, is left out', async () => {
    const outlast = async (group, more, client, next) => {
      const member = await settled(client, group, more);
      const { members, generation } = await join(next, group, { rebalanceMs: more.rebalanceMs ?? 60_000 });
      assert.deepEqual([members.length, generation], [1, 2]);
      assert.equal(await client.commit(group, 'plain', 1, member), Code.unknownMemberId);
    };
    await Promise.all([
      outlast('silent', { sessionMs: 500 }, alice, other),
      outlast('slow', { rebalanceMs: 1 }, bob, await rawClient(t, server, 'bob')),
    ]);
  });

  await t.test('a newcomer starts a rebalance, after which the old generation cannot commit', async () => {
    const member = await settled(alice, 'grows');
    const strange = await join(other, 'grows', { protocols: [{ name: 'sticky' }] });
    assert.equal(strange.errorCode, Code.inconsistentGroupProtocol);
    const joining = join(other, 'grows');
    await until(async () => (await alice.ask('heartbeat', member)).errorCode === Code.rebalanceInProgress);
    assert.equal(await alice.commit('grows', 'plain', 1, member), Code.none);
    const [led, followed] = await Promise.all([join(alice, 'grows', member), joining]);
    assert.deepEqual([led.members.length, followed.members.length, followed.leader], [2, 0, member.memberId]);
    assert.equal(await alice.commit('grows', 'plain', 2, member), Code.illegalGeneration);
  });

  await t.test('a static member that restarts keeps its partitions, and fences its old self', async () => {
    const old = await settled(alice, 'static', { instanceId: 'one' });
    const { memberId, generation } = await join(other, 'static', { instanceId: 'one' });
    const { assignment } = await other.ask('syncGroup', { ...old, memberId });
    assert.deepEqual([generation, Buffer.from(assignment).toString()], [old.generation, 'all']);
    assert.equal((await alice.ask('heartbeat', old)).errorCode, Code.fencedInstanceId);
  });

  await t.test(
    'a batch that is sent again is dropped, also after a crash; a clean stop ends a long poll',
    async (t) => {
      await create('once');
      const { producerId: id } = await alice.ask('initProducerId', {});
      const send = async (client, epoch, sequence) => {
        const { errorCode, baseOffset } = await client.produce(
          'once',
          batchOf(['x', 'y'], { producer: { id, epoch, sequence } }),
        );
        return errorCode === Code.none ? `at ${baseOffset}` : errorCode;
      };
      assert.deepEqual(
        [await send(alice, 0, 0), await send(alice, 0, 2), await send(alice, 0, 0)],
        ['at 0', 'at 2', 'at 0'],
      );
      server.child.kill('SIGKILL');
      await server.ended;
      assert.deepEqual(await box.data('maprcli kafkatopic listbrokers'), []);

      const restarted = await serving(t, box);
      const [again, watcher] = [await rawClient(t, restarted), await rawClient(t, restarted)];
      assert.deepEqual(
        [await send(again, 0, 2), await send(again, 0, 5), await send(again, 1, 0), await send(again, 0, 4)],
        ['at 2', Code.outOfOrderSequence, 'at 4', Code.invalidProducerEpoch],
      );
      const poll = again.fetch('once', 6, { maxWaitMs: 60_000 });
      await watcher.fetch('once', 6, { maxWaitMs: 20 });
      restarted.child.kill('SIGTERM');
      assert.equal((await poll).endOffset, 6);
      assert.equal((await restarted.ended).status, 0);
      await box.ok('maprcli kafkatopic delete -topic once', ALICE);
      await box.ok('maprlite fsck');
    },
  );
});
