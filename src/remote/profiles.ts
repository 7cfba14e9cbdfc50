import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Errno, invalid, MaprError, within } from '../base/errors.ts';
import { onHostPath } from '../base/path-errors.ts';
import { didYouMean } from '../base/suggest.ts';
import { quote } from '../base/text.ts';
import { writeHostFile } from '../formats/host-output.ts';
import { yaml } from '../formats/yaml/library.ts';
import { tryLock } from '../storage/sqlite/lock-file.ts';
import { checkProfile, LOCAL, type Profile, profileFrom, settingsOf, textIn } from './profile.ts';

const LOCK_WAIT_MS = 10_000;

type YamlFile = ReturnType<ReturnType<typeof yaml>['parseDocument']>;

/** The profiles of a home. */
export class Profiles {
  private readonly folder: string;
  readonly file: string;
  /** A file of its own, so that a command which stays on this machine reads no YAML. */
  private readonly choiceFile: string;

  constructor(home: string) {
    this.folder = resolve(home, 'conf');
    this.file = join(this.folder, 'profiles.yaml');
    this.choiceFile = join(this.folder, 'current-profile');
  }

  /** The name that `use` was last given. */
  chosen(): string {
    const { choiceFile } = this;
    return (existsSync(choiceFile) && onHostPath(choiceFile, () => readFileSync(choiceFile, 'utf8').trim())) || LOCAL;
  }

  names(): string[] {
    return [...this.entriesOf(this.read()).keys()];
  }

  require(name: string): Profile {
    const entries = this.entriesOf(this.read());
    if (entries.has(name))
      return within(`${this.file}: ${name}`, () => profileFrom(name, entries.get(name), this.folder));
    throw new MaprError(Errno.notFound, `No such profile: ${quote(name)}`, {
      hint: didYouMean(name, [LOCAL, ...entries.keys()], '"maprlite profile list" shows the profiles'),
    });
  }

  add(profile: Profile, replaces: boolean): void {
    checkProfile(profile);
    this.edit((file) => {
      if (this.entriesOf(file).has(profile.name) && !replaces) {
        throw new MaprError(Errno.exists, `Profile ${quote(profile.name)} already exists`, {
          hint: 'add --force to replace it',
        });
      }
      file.set(profile.name, file.createNode(settingsOf(profile)));
    });
  }

  /** The one in use stays, since its commands would otherwise turn to this machine unannounced. */
  remove(name: string): void {
    if (name === LOCAL) throw invalid(`${LOCAL} is this machine, and cannot be removed`, 'name another profile');
    this.edit((file) => {
      if (!this.entriesOf(file).has(name)) this.require(name);
      if (this.chosen() === name)
        throw new MaprError(Errno.busy, `Profile ${quote(name)} is in use`, {
          hint: `run "maprlite profile use ${LOCAL}" first`,
        });
      file.delete(name);
    });
  }

  use(name: string): void {
    if (name === LOCAL) {
      onHostPath(this.choiceFile, () => rmSync(this.choiceFile, { force: true }));
      return;
    }
    this.require(name);
    writeHostFile(this.choiceFile, [Buffer.from(`${name}\n`)], true);
  }

  private read(): YamlFile {
    const text = existsSync(this.file) ? textIn(this.file).replace(/\r\n?/g, '\n') : '';
    const file = yaml().parseDocument(text, { stringKeys: true, merge: true });
    const [fault] = file.errors;
    if (!fault) return file;
    // The parser's own message quotes the line, where someone may have put a password.
    throw invalid(`this is not valid YAML (${fault.code})`, 'correct the file').within(
      `${this.file}:${fault.linePos?.[0].line ?? 1}`,
    );
  }

  private entriesOf(file: YamlFile): Map<string, unknown> {
    const refusal = invalid('expected a map from the name of each profile to its settings', 'correct the file');
    try {
      const entries: unknown = file.toJS({ mapAsMap: true }) ?? new Map();
      if (entries instanceof Map) return entries;
    } catch (error) {
      if (!(error instanceof ReferenceError)) throw error;
    }
    throw refusal.within(this.file);
  }

  /** Keeps the comments of a file that was edited by hand. */
  private edit(change: (file: YamlFile) => void): void {
    onHostPath(this.folder, () => mkdirSync(this.folder, { recursive: true, mode: 0o700 }));
    const lock = tryLock(join(this.folder, 'profiles.lock'), LOCK_WAIT_MS);
    if (!lock) throw new MaprError(Errno.busy, 'another command is changing the profiles', { hint: 'try again' });
    try {
      const file = this.read();
      change(file);
      if (yaml().isMap(file.contents)) file.contents.flow = false;
      writeHostFile(this.file, [Buffer.from(file.toString())], true);
    } finally {
      lock.close();
    }
  }
}
