import { invalid, invalidAt, type MaprError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { type Identity, isInGroup, isNamed } from './caller.ts';
import { enforce, type Ruling } from './ruling.ts';

// Parses and evaluates access control expressions (ACEs). An ACE is `p` for everyone, "" for no one, or the terms
// u:user, g:group and r:role joined by ! & | ( ).

const MAX_BYTES = 64 * 1024;
const MAX_DEPTH = 100;
const EXAMPLE = "write it like 'u:ana | (g:sales & !r:interns)', or p alone for everyone";

export type TermKind = 'u' | 'g' | 'r';
/** Tests whether a term matches a user. It returns undefined if that is unknown. */
export type TermTest = (kind: TermKind, name: string) => boolean | undefined;

/** Validates a name in a new ACE, and returns the error if it is bad. `isNegated` is true for a term under `!`. */
export type NameCheck = (kind: TermKind, name: string, isNegated: boolean) => MaprError | undefined;

/** Evaluates in three-valued logic: 1 is true, 0 is false and 0.5 is unknown, so & is a minimum and | a maximum. */
type Rule = (test: TermTest) => number;
const UNKNOWN = 0.5;

class AceReader {
  private readonly tokens: RegExpExecArray[];
  private at = 0;
  private isNegated = false;

  constructor(
    private readonly text: string,
    private readonly checkName?: NameCheck,
  ) {
    this.tokens = [...text.matchAll(/[!&|()]|[^\s!&|()]+/g)];
  }

  read(): Rule {
    if (this.tokens.length === 0) return () => 0;
    if (this.text.trim() === 'p') return () => 1;
    const rule = this.readAny(0);
    if (this.at < this.tokens.length) throw this.fault('expected & or |');
    return rule;
  }

  format(): string {
    return this.tokens.map(([token]) => ('&|'.includes(token) ? ` ${token} ` : token)).join('');
  }

  private readAny(depth: number): Rule {
    const rules = [this.readAll(depth)];
    while (this.take('|')) rules.push(this.readAll(depth));
    return (test) => rules.reduce((most, rule) => Math.max(most, rule(test)), 0);
  }

  private readAll(depth: number): Rule {
    const rules = [this.readTerm(depth)];
    while (this.take('&')) rules.push(this.readTerm(depth));
    return (test) => rules.reduce((least, rule) => Math.min(least, rule(test)), 1);
  }

  private readTerm(depth: number): Rule {
    if (depth > MAX_DEPTH) throw this.fault(`an ACE nests at most ${MAX_DEPTH} levels`);
    if (this.take('!')) {
      this.isNegated = !this.isNegated;
      const rule = this.readTerm(depth + 1);
      this.isNegated = !this.isNegated;
      return (test) => 1 - rule(test);
    }
    if (this.take('(')) {
      const rule = this.readAny(depth + 1);
      if (!this.take(')')) throw this.fault('expected )');
      return rule;
    }
    const token = this.tokens[this.at]?.[0] ?? '';
    if (!/^[ugr]:[^:,]+$/.test(token)) {
      throw this.fault(token === 'p' ? 'p must stand alone' : 'expected u:<user> or g:<group> or r:<role>');
    }
    const [kind, name] = token.split(':') as [TermKind, string];
    const unknown = this.checkName?.(kind, name, this.isNegated);
    if (unknown) throw this.fault(unknown.message, unknown.details.hint);
    this.at++;
    return (test) => Number(test(kind, name) ?? UNKNOWN);
  }

  private take(token: string): boolean {
    if (this.tokens[this.at]?.[0] !== token) return false;
    this.at++;
    return true;
  }

  private fault(message: string, hint = EXAMPLE): MaprError {
    return invalidAt(this.text, this.tokens[this.at]?.index ?? this.text.length, message, hint);
  }
}

/** Checks an expression and returns it with one space around each & and |. */
export function normalizeAce(text: string, checkName?: NameCheck): string {
  if (Buffer.byteLength(text) > MAX_BYTES) throw invalid('an ACE has at most 64 KB', 'name groups instead of users');
  const reader = new AceReader(text, checkName);
  reader.read();
  return reader.format();
}

export function aceNames(ace: string, kind: TermKind, name: string): boolean {
  return ace.split(/[\s!&|()]+/).includes(`${kind}:${name}`);
}

/** Whether an expression holds however the terms that `test` cannot decide turn out. */
export function aceSurelyHolds(ace: string, test: TermTest): boolean {
  return ace === 'p' || new AceReader(ace).read()(test) === 1;
}

export function aceAllows(ace: string, identity: Identity): boolean {
  return aceSurelyHolds(ace, (kind, name) => {
    // An undefined role evaluates as unknown, so that negating it lets no one in.
    if (kind === 'r') return identity.definedRoles?.().includes(name) ? identity.roles?.().includes(name) : undefined;
    return kind === 'u' ? isNamed(identity.user, name) : isInGroup(identity, name);
  });
}

/** `right` is the flag that sets the ACE, and `place` is what it guards. */
export function aceRuling(ace: string, identity: Identity, right: string, place: string): Ruling {
  const allows = aceAllows(ace, identity);
  const verb = allows ? 'includes' : 'does not include';
  // A client of the server may have no right to see the ACE that refuses it.
  const subject = identity.address === undefined ? `${right} is ${quote(ace)}, which` : right;
  return { place, allows, reason: `${subject} ${verb} the user ${identity.user.name}` };
}

export function requireAce(ace: string, identity: Identity, right: string, place: string): void {
  if (!aceAllows(ace, identity)) enforce([aceRuling(ace, identity, right, place)]);
}
