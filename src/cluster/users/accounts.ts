// The accounts that may log in to `maprlite serve`, with their password hashes and groups.
import { existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Errno, invalid, MaprError, within } from '../../base/errors.ts';
import { onHostPath } from '../../base/path-errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { compareText, quote } from '../../base/text.ts';
import { writeHostFile } from '../../formats/host-output.ts';
import { PRINCIPAL_NAME } from '../../storage/access/caller.ts';
import { requireLock } from '../../storage/sqlite/lock-file.ts';
import { isStoredHash } from './passwords.ts';

/** Someone who may log in to the server. */
export interface Account {
  readonly name: string;
  /** If this is empty, the user has the groups that the operating system gives the name. */
  readonly groups: readonly string[];
  readonly hash: string;
}

const MAX_PASSWORD_BYTES = 1024;
const LOCK = { lockTimeoutMs: 10_000 };

export function checkUserName(name: string): string {
  if (PRINCIPAL_NAME.test(name) && !/^\.+$|^\d+$/.test(name) && name.length <= 128) return name;
  throw invalid(`${quote(name)} is not a user name`, 'use up to 128 letters, digits and _ . - @, not digits alone');
}

export function checkPassword(password: string): string {
  if (password === '') throw invalid('the password is empty', 'choose one; there is no login without');
  if (Buffer.byteLength(password) <= MAX_PASSWORD_BYTES && !password.includes('\0')) return password;
  throw invalid(`a password has 1 to ${MAX_PASSWORD_BYTES} bytes, and no NUL`, 'choose another');
}

function parseLine(line: string, earlier: ReadonlyMap<string, Account>): Account {
  const [name = '', hash = '', listed = '', extra] = line.split(':').map((field) => field.trim());
  const groups = listed.split(/\s*,\s*/).filter(Boolean);
  if (![name, ...groups].every((each) => PRINCIPAL_NAME.test(each)) || !isStoredHash(hash) || extra !== undefined)
    throw invalid('this is not name:hash:groups in UTF-8', 'delete the line, and add the user again');
  if (earlier.has(name)) throw invalid(`${name} is listed twice`, 'delete one of the lines');
  return { name, hash, groups };
}

/** The file conf/users of a home: `name:hash:group,...` on each line. */
export class Accounts {
  readonly file: string;

  constructor(homeFolder: string) {
    this.file = join(homeFolder, 'conf', 'users');
  }

  /** Returns a token that differs after every change of the file, and is cheap to compute. */
  version(): string {
    const stats = onHostPath(this.file, () => statSync(this.file, { throwIfNoEntry: false }));
    return stats ? `${stats.ino} ${stats.size} ${stats.ctimeMs}` : '';
  }

  list(): Account[] {
    const text = existsSync(this.file) ? onHostPath(this.file, () => readFileSync(this.file, 'utf8')) : '';
    const accounts = new Map<string, Account>();
    for (const [at, line] of text.split(/\r\n?|\n/).entries()) {
      if (line.trim() === '') continue;
      const account = within(`${this.file}:${at + 1}`, () => parseLine(line, accounts));
      accounts.set(account.name, account);
    }
    return [...accounts.values()];
  }

  requireFree(name: string, present = this.list()): void {
    if (present.every((each) => each.name !== name)) return;
    throw new MaprError(Errno.exists, `User ${quote(name)} already exists`, {
      hint: 'give --replace to set a new password',
    });
  }

  add(account: Account, mayReplace: boolean): void {
    this.change((present) => {
      if (!mayReplace) this.requireFree(account.name, present);
      return [...present.filter(({ name }) => name !== account.name), account];
    });
  }

  remove(name: string): void {
    this.change((present) => {
      const names = present.map((each) => each.name);
      if (names.includes(name)) return present.filter((each) => each.name !== name);
      throw new MaprError(Errno.notFound, `No such user: ${quote(name)}`, {
        hint: didYouMean(name, names, 'see "user list"'),
      });
    });
  }

  private change(edit: (present: Account[]) => Account[]): void {
    const { file } = this;
    onHostPath(file, () => mkdirSync(dirname(file), { recursive: true, mode: 0o700 }));
    const lock = requireLock(`${file}.lock`, LOCK, 'another change of the users');
    try {
      const accounts = edit(this.list()).sort((a, b) => compareText(a.name, b.name));
      const lines = accounts.map(({ name, hash, groups }) => Buffer.from(`${name}:${hash}:${groups.join()}\n`));
      writeHostFile(file, lines, true, 0o600);
    } finally {
      lock.close();
    }
  }
}
