import { posix } from 'node:path';
import { enforce } from '../../storage/access/ruling.ts';
import type { Namespace } from '../../storage/files/namespace.ts';
import type { Node } from '../../storage/files/node.ts';
import { dropLinks } from '../../storage/replica-queue/links.ts';
import type { VolumeWrite } from '../../storage/volumes/volume.ts';
import { type StreamDefinition, usualDefinition } from './definition.ts';
import { readTopics, saveStream, streamRows } from './records.ts';
import { drainTopic } from './retention.ts';
import { noSuchStream, Stream } from './stream.ts';
import { StreamWriter } from './stream-writer.ts';

const STREAM_MODE = 0o400;

/** Creates, finds and deletes streams. */
export class Streams {
  constructor(readonly namespace: Namespace) {}

  create(path: string, settings: Partial<StreamDefinition> = {}): Stream {
    const { caller } = this.namespace;
    return this.namespace.create(path, { kind: 'stream', mode: STREAM_MODE, tags: null }, (write, node) => {
      const definition = { ...usualDefinition(caller.user.name, node.inode.compression), ...settings };
      saveStream(write, { ino: node.inode.ino, uuid: crypto.randomUUID(), definition });
      const stream = new Stream(node, caller);
      stream.audit('DB_TABLECREATE')?.changed();
      return stream;
    });
  }

  find(path: string): Stream | undefined {
    const node = this.namespace.find(path);
    return node?.inode.kind === 'stream' ? new Stream(node, this.namespace.caller) : undefined;
  }

  require(path: string): Stream {
    const stream = this.find(path);
    if (stream) return stream;
    const kind = this.namespace.find(path)?.inode.kind;
    throw noSuchStream(path, kind ? `it is a ${kind}` : `"ls ${posix.dirname(path)}" shows what is there`);
  }

  remove(path: string): void {
    this.namespace.remove(this.require(path).node);
  }

  /** Called by the namespace when the disk is too full to remove a stream at once. */
  drain(node: Node): void {
    const stream = new Stream(node, this.namespace.caller);
    enforce(stream.rulingsOn('delete'));
    for (const topic of readTopics(node.volume.db, node.inode.ino)) drainTopic(node, this.namespace.caller, topic);
  }

  /** Called by the namespace as it removes a stream's entry, by whatever command. */
  dropContent(write: VolumeWrite, node: Node): StreamDefinition {
    const stream = new Stream(node, this.namespace.caller);
    const record = stream.current();
    enforce(stream.rulingsOn('delete'));
    StreamWriter.run(write, record, (writer) => {
      for (const topic of readTopics(write.db, record.ino)) writer.removeTopic(topic);
    });
    streamRows.remove(write, 'ino = @ino', { ino: record.ino });
    dropLinks(write, record.uuid);
    return record.definition;
  }
}
