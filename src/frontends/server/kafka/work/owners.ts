import { createHash } from 'node:crypto';
import { Errno, hasId } from '../../../../base/errors.ts';
import { quote } from '../../../../base/text.ts';
import type { Cluster } from '../../../../cluster/cluster.ts';
import { checkGroupName } from '../../../../datasets/streams/topic.ts';
import { asAdministrator, ensureKafkaDirectory, kafkaDirectory } from '../../../../services/kafka/topics.ts';
import { writeFileIn } from '../../../../storage/files/files.ts';
import type { Namespace } from '../../../../storage/files/namespace.ts';
import { readOwnFile } from '../../../../storage/files/own-files.ts';
import { Code, KafkaError, refusedAs } from '../errors.ts';

const FOLDER = 'groups';

function fileNameOf(group: string): string {
  refusedAs(Code.invalidGroupId, () => checkGroupName(group));
  return /^\w[\w.-]*$/.test(group) ? group : `=${createHash('sha256').update(group).digest('hex')}`;
}

/** A group belongs to the user who first commits for it. That is kept as a file, which has its name and its owner. */
export class GroupOwners {
  private readonly namespace: Namespace;

  constructor(private readonly cluster: Cluster) {
    this.namespace = asAdministrator(cluster).namespace;
  }

  ownerOf(group: string): string | undefined {
    return this.fileOf(group)?.inode.owner;
  }

  all(): Map<string, string> {
    const folder = this.namespace.find(kafkaDirectory(FOLDER));
    const files = folder ? this.namespace.list(folder).filter(({ inode }) => inode.kind === 'file') : [];
    return new Map(files.map((file) => [Buffer.concat([...readOwnFile(file)]).toString(), file.inode.owner]));
  }

  /** Says whether the group is the caller's already. */
  requireOpen(group: string): boolean {
    const owner = this.ownerOf(group);
    if (owner === undefined || owner === this.cluster.caller.user.name) return owner !== undefined;
    throw new KafkaError(Code.groupAuthorizationFailed, `the group ${quote(group)} belongs to another user`);
  }

  claim(group: string): void {
    if (this.requireOpen(group)) return;
    const folder = ensureKafkaDirectory(this.cluster, FOLDER, 0o700);
    const attributes = this.cluster.namespace.usualOwnership();
    try {
      writeFileIn(this.namespace, folder, fileNameOf(group), [Buffer.from(group)], { attributes });
    } catch (error) {
      if (!hasId(error, Errno.exists)) throw error;
      this.requireOpen(group);
    }
  }

  release(group: string): void {
    const file = this.fileOf(group);
    if (file) this.namespace.remove(file);
  }

  private fileOf(group: string) {
    return this.namespace.find(`${kafkaDirectory(FOLDER)}/${fileNameOf(group)}`);
  }
}
