import { posix } from 'node:path';
import { Errno, isFailureOfOne } from '../../base/errors.ts';
import type { Operation } from '../audit-outbox/operations.ts';
import { auditedLook, auditOf, auditOfName, fidOfNode, ifRefused } from './auditing.ts';
import { Lookup } from './lookup.ts';
import { isDirectory, type Node } from './node.ts';

const MAX_REMEMBERED = 10_000;

/** Finds entries, and logs the look-ups and the listings of audited directories. */
export class AuditedLookup extends Lookup {
  /** A command follows the same path many times, which a cluster's client would answer from its cache. */
  private readonly lookedUp = new Set<string>();

  override child(parent: Node, name: string): Node | undefined {
    const audit = isDirectory(parent)
      ? auditOf(this.caller, 'LOOKUP', [parent], () => ({ srcFid: fidOfNode(parent), srcName: name }))
      : undefined;
    const found = ifRefused(audit, () => super.child(parent, name));
    if (audit && this.isFirst(`${fidOfNode(parent)}/${name}`)) audit.noted(found ? 0 : Errno.notFound);
    return found;
  }

  override entriesOf(directory: Node): Iterable<Node> {
    return auditedLook(auditOf(this.caller, 'READDIR', [directory]), () => super.entriesOf(directory));
  }

  /** Runs the steps that lead up to making `path`, so that a refusal among them is logged as one of `operation`. */
  creating<T>(operation: Operation, path: string, work: () => T): T {
    try {
      return work();
    } catch (error) {
      const parent = isFailureOfOne(error) ? this.findQuietly(posix.dirname(path)) : undefined;
      if (parent) auditOfName(this.caller, operation, parent, posix.basename(path))?.failed(error);
      throw error;
    }
  }

  private findQuietly(path: string): Node | undefined {
    try {
      return new Lookup(this.caller, this.clusterOf).find(path);
    } catch (error) {
      if (isFailureOfOne(error)) return undefined;
      throw error;
    }
  }

  private isFirst(key: string): boolean {
    const { lookedUp } = this;
    if (lookedUp.size >= MAX_REMEMBERED) lookedUp.clear();
    return lookedUp.size < lookedUp.add(key).size;
  }
}
