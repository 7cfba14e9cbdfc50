// Chooses where the commands of a session go: to the home, or to the cluster of a profile.

import { Errno, invalid, MaprError } from '../base/errors.ts';
import { quoteForShell } from '../base/text.ts';
import { LOCAL } from '../remote/profile.ts';
import { Profiles } from '../remote/profiles.ts';
import { Remote } from '../remote/remote.ts';
import { homeDirectory } from '../storage/files/paths.ts';
import type { UserTransaction } from '../storage/volumes/user-transaction.ts';
import type { Command } from './command.ts';
import type { SessionOptions, Warn } from './session.ts';
import { memoryOf, type ShellState } from './shell-state.ts';

/**
 * This profile is active after a failed `profile use`, so that no command reaches a cluster. No real one has the name.
 */
export const NO_PROFILE = '?';

/** A session remembers the last working directory of each profile, and which profile's directory is current. */
interface Directories {
  current: string;
  readonly left: Map<string, string>;
}

export function staysHere(what: string, profile: string): MaprError {
  return new MaprError(Errno.notSupported, `${what} cannot go through a profile, and ${profile} is active`, {
    hint: `a cluster's REST endpoints do not offer it; to run it on this machine, add --profile ${LOCAL}`,
  });
}

export class Destinations {
  readonly profiles: Profiles;
  private readonly opened = new Map<string, Remote>();
  private switches = 0;

  constructor(
    private readonly options: SessionOptions,
    private readonly state: ShellState,
    private readonly transaction: UserTransaction,
  ) {
    this.profiles = new Profiles(options.home);
  }

  /** The stored profile is read once, so that `profile use` in another terminal never redirects a running script. */
  get active(): string {
    this.state.profile ??= this.inherited;
    return this.state.profile;
  }

  /** Returns the profile that a new process would use. */
  get inherited(): string {
    return this.options.profile ?? this.profiles.chosen();
  }

  remote(name = this.active): Remote | undefined {
    if (name === LOCAL) return undefined;
    if (name === NO_PROFILE)
      throw invalid(
        'the last "profile use" failed, so no cluster is chosen',
        `run it again, or "profile use ${LOCAL}"`,
      );
    const { env, checkCancelled } = this.options;
    const remote = this.opened.get(name) ?? new Remote({ profile: this.profiles.require(name), env, checkCancelled });
    this.opened.set(name, remote);
    return remote;
  }

  switchTo(name: string): void {
    this.turnTo(name);
    this.switches++;
    this.enter();
  }

  /** Applies the --profile of one command. */
  chooseFor({ scope, words }: Command, name: string): void {
    if (scope && scope !== 'session' && name !== LOCAL)
      throw invalid(`${words.join(' ')} acts only on this machine`, 'leave out --profile');
    this.turnTo(name);
  }

  /** Tells whether a command has to be sent to the cluster of the active profile. */
  goesThroughProfile({ scope, words }: Command, warn: Warn): boolean {
    this.enter();
    if (this.active === LOCAL) return false;
    if (scope === 'home') warn(`${words.join(' ')} acts on this machine, though the profile ${this.active} is active`);
    // Only a `begin` that failed leaves a transaction open under a profile.
    if (!scope && this.transaction.isOpen) throw invalid('the transaction has failed', 'end it with rollback');
    return !scope;
  }

  /** Returns a function that undoes a command's --profile. A `profile use` within that command stays in effect. */
  mark(): () => void {
    const { switches, state } = this;
    const { profile } = state;
    return () => {
      if (this.switches === switches) state.profile = profile;
    };
  }

  private turnTo(name: string): void {
    if (name !== LOCAL && name !== this.active && this.transaction.isOpen)
      throw invalid('a transaction is open on this machine', 'commit it or roll it back first');
    this.remote(name);
    this.state.profile = name;
  }

  forget(name: string): void {
    this.opened.get(name)?.close();
    this.opened.delete(name);
  }

  /** Returns the user on the active profile's cluster. An unreadable profile has none, and fails when it is used. */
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
    const { state, active } = this;
    const directories = memoryOf<Directories>(state, 'directories', () => ({ current: LOCAL, left: new Map() }));
    if (directories.current === active) return;
    directories.left.set(directories.current, state.workingDirectory);
    directories.current = active;
    state.workingDirectory = directories.left.get(active) ?? homeDirectory(this.remoteUser ?? '');
  }

  /** Prepares a line for the system's shell, so that maprlite in that line uses this session's profile. */
  passedOn(line: string): string {
    return this.active === this.inherited ? line : `export MAPRLITE_PROFILE=${quoteForShell(this.active)}; ${line}`;
  }

  close(): void {
    for (const remote of this.opened.values()) remote.close();
  }
}
