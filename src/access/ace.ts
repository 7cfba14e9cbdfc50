import { Errno, invalid, invalidAt, MaprError, notSupported } from '../base/errors.ts';
import { quote } from '../base/text.ts';
import { type Identity, isInGroup, isNamed } from './caller.ts';

// An access control expression: `p` for everyone, "" for no one, or u:user and g:group joined by ! & | ( ).

const MAX_BYTES = 64 * 1024;
const MAX_DEPTH = 100;
const EXAMPLE = "write it like 'u:ana | (g:sales & !u:bo)', or p alone for everyone";

type Rule = (identity: Identity) => boolean;

class AceReader {
  private readonly tokens: RegExpExecArray[];
  private at = 0;

  constructor(private readonly text: string) {
    this.tokens = [...text.matchAll(/[!&|()]|[^\s!&|()]+/g)];
  }

  read(): Rule {
    if (this.tokens.length === 0) return () => false;
    if (this.text.trim() === 'p') return () => true;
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
    return (identity) => rules.some((rule) => rule(identity));
  }

  private readAll(depth: number): Rule {
    const rules = [this.readTerm(depth)];
    while (this.take('&')) rules.push(this.readTerm(depth));
    return (identity) => rules.every((rule) => rule(identity));
  }

  private readTerm(depth: number): Rule {
    if (depth > MAX_DEPTH) throw this.fault(`an ACE nests at most ${MAX_DEPTH} levels`);
    if (this.take('!')) {
      const rule = this.readTerm(depth + 1);
      return (identity) => !rule(identity);
    }
    if (this.take('(')) {
      const rule = this.readAny(depth + 1);
      if (!this.take(')')) throw this.fault('expected )');
      return rule;
    }
    const token = this.tokens[this.at]?.[0] ?? '';
    const [, kind, name] = /^([ugr]):([^:,]+)$/.exec(token) ?? [];
    if (name === undefined) throw this.fault(token === 'p' ? 'p must stand alone' : 'expected u:<user> or g:<group>');
    if (kind === 'r') throw notSupported(`roles such as ${quote(token)} are not supported`);
    this.at++;
    return kind === 'u' ? ({ user }) => isNamed(user, name) : (identity) => isInGroup(identity, name);
  }

  private take(token: string): boolean {
    if (this.tokens[this.at]?.[0] !== token) return false;
    this.at++;
    return true;
  }

  private fault(message: string): MaprError {
    return invalidAt(this.text, this.tokens[this.at]?.index ?? this.text.length, message, EXAMPLE);
  }
}

/** Checks an expression and returns it with one space around each & and |. */
export function normalizeAce(text: string): string {
  if (Buffer.byteLength(text) > MAX_BYTES) throw invalid('an ACE has at most 64 KB', 'name groups instead of users');
  const reader = new AceReader(text);
  reader.read();
  return reader.format();
}

export function aceAllows(ace: string, identity: Identity): boolean {
  return new AceReader(ace).read()(identity);
}

/** `right` is the flag that sets the ACE, and `place` is what it guards. */
export function requireAce(ace: string, identity: Identity, right: string, place: string): void {
  if (aceAllows(ace, identity)) return;
  throw new MaprError(Errno.accessDenied, 'Permission denied', {
    place,
    hint: `${right} is ${quote(ace)}, which does not include the user ${identity.user.name}`,
  });
}
