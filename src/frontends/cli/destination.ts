import { invalid, MaprError } from '../../base/errors.ts';
import { quoteForShell } from '../../base/text.ts';
import type { Command } from '../../core/command.ts';
import { type Destinations, NO_PROFILE, type Session } from '../../core/context.ts';
import { LOCAL } from '../../remote/profile.ts';
import { Profiles } from '../../remote/profiles.ts';
import { Remote } from '../../remote/remote.ts';
import { homeDirectory } from '../../storage/files/paths.ts';
import type { World } from './world.ts';

const DIRECTORIES = 'directories';

/** The working directory that each profile was left in, and the profile whose directory the session has now. */
interface Directories {
  current: string;
  readonly left: Map<string, string>;
}

/** Where the commands of a session go: to the home, or to the cluster of a profile. */
export class SessionDestinations implements Destinations {
  readonly profiles: Profiles;
  private readonly opened = new Map<string, Remote>();
  private switches = 0;

  constructor(
    private readonly world: World,
    home: string,
    private readonly session: Session,
  ) {
    this.profiles = new Profiles(home);
  }

  /** Read once, so that `profile use` in another terminal never turns a running script elsewhere. */
  get active(): string {
    this.session.profile ??= this.inherited;
    return this.session.profile;
  }

  /** What a new process would use. */
  get inherited(): string {
    return this.world.env.MAPRLITE_PROFILE || this.profiles.chosen();
  }

  remote(name = this.active): Remote | undefined {
    if (name === LOCAL) return undefined;
    if (name === NO_PROFILE)
      throw invalid(
        'the last "profile use" failed, so no cluster is chosen',
        `run it again, or "profile use ${LOCAL}"`,
      );
    const { env, checkCancelled } = this.world;
    const remote = this.opened.get(name) ?? new Remote({ profile: this.profiles.require(name), env, checkCancelled });
    this.opened.set(name, remote);
    return remote;
  }

  switchTo(name: string): void {
    this.turnTo(name);
    this.switches++;
    this.enter();
  }

  /** Applies the --profile of a command, if it has one, and returns whether the command has to go through a profile. */
  choose({ scope, words }: Command, named: string | undefined, warn: (text: string) => void): boolean {
    if (named !== undefined) {
      if (scope && scope !== 'session' && named !== LOCAL)
        throw invalid(`${words.join(' ')} acts only on this machine`, 'leave out --profile');
      this.turnTo(named);
    }
    this.enter();
    if (this.active === LOCAL) return false;
    if (scope === 'home') warn(`${words.join(' ')} acts on this machine, though the profile ${this.active} is active`);
    // Only a `begin` that failed leaves a transaction open under a profile.
    if (!scope && this.session.transaction.isOpen) throw invalid('the transaction has failed', 'end it with rollback');
    return !scope;
  }

  /** Returns what undoes the --profile of a command. A `profile use` within that command stays. */
  mark(): () => void {
    const { switches, session } = this;
    const { profile } = session;
    return () => {
      if (this.switches === switches) session.profile = profile;
    };
  }

  private turnTo(name: string): void {
    if (name !== LOCAL && name !== this.active && this.session.transaction.isOpen)
      throw invalid('a transaction is open on this machine', 'commit it or roll it back first');
    this.remote(name);
    this.session.profile = name;
  }

  forget(name: string): void {
    this.opened.get(name)?.close();
    this.opened.delete(name);
  }

  /** The user on the active profile's cluster. A profile that cannot be read has none, and says why when it is used. */
  get remoteUser(): string | undefined {
    try {
      return this.remote()?.profile.user;
    } catch (error) {
      if (error instanceof MaprError) return undefined;
      throw error;
    }
  }

  /** Gives the session the working directory of the active profile, since a path means nothing on another cluster. */
  private enter(): void {
    const { session, active } = this;
    const directories = (session.memory.get(DIRECTORIES) ?? { current: LOCAL, left: new Map() }) as Directories;
    if (directories.current === active) return;
    directories.left.set(directories.current, session.workingDirectory);
    directories.current = active;
    session.memory.set(DIRECTORIES, directories);
    session.workingDirectory = directories.left.get(active) ?? homeDirectory(this.remoteUser ?? '');
  }

  /** A line for the system's shell, in which maprlite acts where this session does. */
  passedOn(line: string): string {
    return this.active === this.inherited ? line : `export MAPRLITE_PROFILE=${quoteForShell(this.active)}; ${line}`;
  }

  close(): void {
    for (const remote of this.opened.values()) remote.close();
  }
}
