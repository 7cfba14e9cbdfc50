// Maps Kafka's plain topic names onto streams, for the `kafkatopic` commands and the Kafka server.
import { Errno, MaprError } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import type { StreamDefinition } from '../../datasets/streams/definition.ts';
import { checkTopicName } from '../../datasets/streams/stream-writer.ts';
import { Topic } from '../../datasets/streams/topic.ts';
import { ROOT_INODE } from '../../storage/files/inodes.ts';
import type { Node } from '../../storage/files/node.ts';
import { removeVolumes } from '../volumes/remove.ts';

const KAFKA_ROOT = '/var/mapr/mapr.kwps.root';
const TOPICS = `${KAFKA_ROOT}/topics`;
/** The sticky bit lets anyone create a topic, but only its owner or an administrator remove it. */
const SHARED_MODE = 0o1777;

export function streamOfKafkaTopic(name: string): string {
  return `${TOPICS}/${checkTopicName(name)}/stream`;
}

/** Returns the cluster acting under its own identity, for the directories that belong to no user. */
export function asAdministrator(cluster: Cluster): Cluster {
  return cluster.seenBy(cluster.volumes.ownIdentity());
}

/** Makes a directory of the Kafka service at its first use. */
export function ensureKafkaDirectory(cluster: Cluster, name: string, mode: number): Node {
  const { namespace } = asAdministrator(cluster);
  const path = kafkaDirectory(name);
  const present = namespace.find(path);
  if (present) return present;
  const { volume } = namespace.ensureDirectory(KAFKA_ROOT);
  return volume.write(namespace.caller, path, () => namespace.find(path) ?? namespace.makeDirectory(path, { mode }));
}

export function kafkaDirectory(name: string): string {
  return `${KAFKA_ROOT}/${name}`;
}

export interface NewKafkaTopic extends Partial<StreamDefinition> {
  readonly hasOwnVolume?: boolean;
}

/** The topics that Kafka's clients know by a plain name. Each is the one topic of a stream in a directory of its own. */
export class KafkaTopics {
  constructor(private readonly cluster: Cluster) {}

  /** The names of the directories, each of which may hold a topic. */
  names(): string[] {
    const { namespace } = asAdministrator(this.cluster);
    const folder = namespace.find(TOPICS);
    return folder ? namespace.list(folder).map(({ name }) => name) : [];
  }

  /** Lists the topics that the caller can reach. */
  list(): Topic[] {
    return this.names().flatMap((name) => {
      try {
        return this.find(name) ?? [];
      } catch (error) {
        if (error instanceof MaprError) return [];
        throw error;
      }
    });
  }

  find(name: string): Topic | undefined {
    const stream = this.cluster.streams.find(streamOfKafkaTopic(name));
    return stream?.findTopic(name) && new Topic(stream, name);
  }

  require(name: string): Topic {
    const topic = this.find(name);
    if (topic) return topic;
    const hint = didYouMean(name, this.names(), `make it with "kafkatopic create -topic ${name}"`);
    throw new MaprError(Errno.notFound, 'No such topic', { place: name, hint });
  }

  requireFree(name: string): void {
    const { namespace, caller } = this.cluster;
    const folder = namespace.findEntry(`${TOPICS}/${checkTopicName(name)}`);
    // A directory that has lost its stream can be used again by its owner.
    if (!folder || (folder.inode.owner === caller.user.name && !this.find(name))) return;
    const hint = 'choose another name, or change it with "kafkatopic edit"';
    throw new MaprError(Errno.exists, 'Topic already exists', { place: name, hint });
  }

  create(name: string, { hasOwnVolume, ...settings }: NewKafkaTopic = {}): Topic {
    const { namespace, streams, caller } = this.cluster;
    this.requireFree(name);
    const topics = ensureKafkaDirectory(this.cluster, 'topics', SHARED_MODE);
    const [folder, path] = [`${TOPICS}/${name}`, streamOfKafkaTopic(name)];
    if (hasOwnVolume) this.mountVolume(name, folder);
    return (namespace.find(folder) ?? topics).volume.write(caller, folder, () => {
      this.requireFree(name);
      namespace.ensureDirectory(folder);
      const stream = streams.find(path) ?? streams.create(path, { compression: 'off', autocreate: false, ...settings });
      stream.createTopic(name, { partitions: settings.defaultpartitions });
      return new Topic(stream, name);
    });
  }

  hasOwnVolume({ name, stream }: Topic): boolean {
    return stream.node.parent?.inode.ino === ROOT_INODE && stream.volume.record().name === volumeOf(name);
  }

  /** Removes a topic. Its directory or volume is kept if someone has put anything else in it. */
  remove(name: string): void {
    const { namespace, streams, volumes, caller } = this.cluster;
    const topic = this.require(name);
    const { volume, path } = topic.stream;
    const folder = namespace.require(`${TOPICS}/${name}`);
    const isAlone = namespace.sizeOf(folder) === 1;
    const removesVolume = isAlone && this.hasOwnVolume(topic) && !volume.settings().tierid;
    if (removesVolume) volumes.requireAction(caller, volume.record(), 'd');
    volume.write(caller, path, () => {
      streams.remove(path);
      if (isAlone && folder.inode.ino !== ROOT_INODE) namespace.removeEmptyDirectory(folder);
    });
    if (removesVolume) removeVolumes(this.cluster, [volumeOf(name)], false);
  }

  private mountVolume(topic: string, mountPath: string): void {
    const { mounts } = this.cluster;
    mounts.withNewVolume({ name: volumeOf(topic), mountPath }, ({ name }) => mounts.mount(name, mountPath, false));
  }
}

function volumeOf(topic: string): string {
  return `mapr.kwps.${topic}`;
}
