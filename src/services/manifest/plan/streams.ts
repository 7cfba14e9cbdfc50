// Plans streams and their topics.
import { sizeOfStream } from '../../../datasets/streams/records.ts';
import { type Entry, listOf, requireUnchanged } from '../manifest.ts';
import { stateOf, topicState } from '../states.ts';
import { change, creation, type Steps } from '../step.ts';
import { type Pass, settingsForPass, unmetSettings } from './context.ts';
import { nodeOf, requireParent } from './directories.ts';
import { refuseToKeepLess } from './retention.ts';

export function* streamSteps(pass: Pass, entry: Entry): Steps {
  const path = entry.id;
  if (!nodeOf(pass, entry)) {
    requireParent(pass, entry, path);
    yield creation('stream create', entry, { path }, settingsForPass(pass, entry, 'stream create'));
  }
  const stream = pass.cluster.streams.require(path);
  const state = stateOf(stream.current().definition);
  requireUnchanged(entry, state, ['ischangelog']);
  if (sizeOfStream(stream.volume.db, stream.node.inode.ino).bytes > 0)
    refuseToKeepLess(pass, entry, state, 'stream edit', { path });
  yield* change('stream edit', entry, { path }, unmetSettings(pass, entry, 'stream edit', state));
  for (const topic of listOf(entry, 'topics')) {
    const [names, present] = [{ path, topic: topic.id }, stream.findTopic(topic.id)];
    if (present)
      yield* change(
        'stream topic edit',
        topic,
        names,
        unmetSettings(pass, topic, 'stream topic edit', topicState(present)),
      );
    else yield creation('stream topic create', topic, names, topic.settings);
  }
}
