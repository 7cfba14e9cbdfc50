import { sizeOfStream } from '../../../src/datasets/streams/records.ts';
import { stateOf, topicState } from '../../../src/services/manifest/states.ts';
import { streamCreate } from '../../stream/create.ts';
import { streamEdit } from '../../stream/edit.ts';
import { topicCreate, topicEdit } from '../../stream/topic.ts';
import { type Entry, listOf, requireUnchanged } from '../entry.ts';
import { change, creation, type Steps } from '../step.ts';
import { nodeOf, requireParent } from './directories.ts';
import { refuseToKeepLess } from './retention.ts';
import { dueSettings, type Pass, unmetSettings } from './situation.ts';

export function* streamSteps(pass: Pass, entry: Entry): Steps {
  const path = entry.id;
  if (!nodeOf(pass, entry)) {
    requireParent(pass, entry, path);
    yield creation(streamCreate, entry, { path }, dueSettings(pass, entry, streamCreate));
  }
  const stream = pass.cluster.streams.require(path);
  const state = stateOf(stream.current().definition);
  requireUnchanged(entry, state, ['ischangelog']);
  if (sizeOfStream(stream.volume.db, stream.node.inode.ino).bytes > 0)
    refuseToKeepLess(pass, entry, state, streamEdit, { path });
  yield* change(streamEdit, entry, { path }, unmetSettings(pass, entry, streamEdit, state));
  for (const topic of listOf(entry, 'topics')) {
    const [names, present] = [{ path, topic: topic.id }, stream.findTopic(topic.id)];
    if (present) yield* change(topicEdit, topic, names, unmetSettings(pass, topic, topicEdit, topicState(present)));
    else yield creation(topicCreate, topic, names, topic.settings);
  }
}
