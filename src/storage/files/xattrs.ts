import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { enforce } from '../access/ruling.ts';
import { requireOwner } from './attributes.ts';
import { auditedLook, auditOf } from './auditing.ts';
import { readXattrs, type Xattr, xattrRows } from './inodes.ts';
import { isDirectory, type Namespace, type Node } from './namespace.ts';
import { fileRulings, requireAdministrator } from './permissions.ts';

// Extended attributes. Those under `user.` follow the entry's own rights; those under `trusted.` are the administrators'.

const MAX_NAME_BYTES = 255;
const MAX_VALUE_BYTES = 64 * 1024;

export function checkXattrName(name: string): string {
  if (/^(user|trusted)\.[^\0]+$/.test(name) && Buffer.byteLength(name) <= MAX_NAME_BYTES) return name;
  throw invalid(
    `${quote(name)} is not an attribute name`,
    `start it with user. or trusted., in up to ${MAX_NAME_BYTES} bytes`,
  );
}

function isTrusted(name: string): boolean {
  return name.startsWith('trusted.');
}

function noSuchAttribute({ path }: Node, name: string): MaprError {
  return new MaprError(Errno.noAttribute, `No such attribute: ${quote(name)}`, {
    place: path,
    hint: 'hadoop fs -getfattr -d lists them',
  });
}

/** The one named, or all that the caller may see. */
export function getXattrs(namespace: Namespace, node: Node, name?: string): Xattr[] {
  const audit = auditOf(namespace.caller, name === undefined ? 'LISTXATTR' : 'GETXATTR', [node]);
  return auditedLook(audit, () => visibleXattrs(namespace, node, name));
}

function visibleXattrs(namespace: Namespace, node: Node, name?: string): Xattr[] {
  const { volume, inode, path } = node;
  volume.requireRead(namespace.caller, path);
  namespace.requireRight(node, isDirectory(node) ? 'readdir' : 'readfile');
  const seesTrusted = volume.cluster.isAdministrator(namespace.caller);
  const found = readXattrs(volume.db, inode.ino).filter(
    (each) => (seesTrusted || !isTrusted(each.name)) && (name ?? each.name) === each.name,
  );
  if (name !== undefined && found.length === 0) throw noSuchAttribute(node, name);
  return found;
}

/** Without a value, the attribute is removed. */
export function setXattr(namespace: Namespace, entry: Node, name: string, value: Buffer | undefined): void {
  if (value && value.length > MAX_VALUE_BYTES)
    throw invalid('an attribute holds at most 64 KB', 'put the data in a file');
  namespace.update(
    entry,
    (node, write) => {
      const { ino, kind } = node.inode;
      if (isTrusted(name)) requireAdministrator(namespace.caller, node, 'change a trusted attribute');
      else if (kind === 'file') enforce(fileRulings(namespace.caller, node, 'writefile'));
      else requireOwner(namespace, node);
      if (value) xattrRows.put(write, { ino, name, value });
      else if (xattrRows.remove(write, 'ino = @ino AND name = @name', { ino, name }) === 0)
        throw noSuchAttribute(node, name);
      return {};
    },
    value ? 'SETXATTR' : 'REMOVEXATTR',
  );
}
