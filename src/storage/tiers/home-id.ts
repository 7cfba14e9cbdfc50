import { existsSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isAhead } from '../../base/clock.ts';
import { crypto } from '../../base/lazy.ts';
import { onHostPath } from '../../base/path-errors.ts';
import type { Volumes } from '../volumes/volumes.ts';

/** Tells a home from its copies, and keeps notes that count only in the home that wrote them. */
export class HomeId {
  /** It comes from the inode and the birth time of a file, which a rename keeps and a copy does not. */
  readonly id: string;
  private readonly folder: string;

  constructor(volumes: Volumes) {
    this.folder = join(dirname(volumes.folder), 'tier-sharing');
    const path = join(this.folder, 'identity');
    const { ino, birthtimeNs } = onHostPath(path, () => {
      if (!existsSync(path)) {
        mkdirSync(this.folder, { recursive: true, mode: 0o700 });
        writeFileSync(path, '', { flag: 'a', mode: 0o600 });
      }
      return statSync(path, { bigint: true });
    });
    this.id = crypto().createHash('sha256').update(`${ino} ${birthtimeNs}`).digest('hex').slice(0, 12);
  }

  readNote(name: string): string[] | undefined {
    const path = this.pathOf(name);
    return existsSync(path) ? onHostPath(path, () => readFileSync(path, 'utf8')).split('\n') : undefined;
  }

  writeNote(name: string, lines: readonly string[] = []): void {
    const [path, draft] = [this.pathOf(name), this.pathOf(crypto().randomUUID())];
    onHostPath(path, () => {
      writeFileSync(draft, lines.join('\n'), { mode: 0o600, flush: true });
      renameSync(draft, path);
    });
  }

  private pathOf(name: string): string {
    return join(this.folder, `${this.id}.${name}`);
  }
}

/** Whether a volume was made in this very catalog file. That of a copy is younger than the volumes in it. */
export function isMadeHere({ catalog }: Volumes, volumeId: number): boolean {
  const born = Math.floor(onHostPath(catalog.db.path, () => statSync(catalog.db.path)).birthtimeMs);
  const created = catalog.byId(volumeId)?.created ?? 0;
  return born > 0 && born <= created && !isAhead(created);
}
