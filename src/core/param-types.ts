// Defines the common types of parameters. Each parses a typed value, and describes itself to help and completion.
import { invalid, notSupported } from '../base/errors.ts';
import { didYouMean } from '../base/suggest.ts';
import { quote } from '../base/text.ts';
import { expandTilde } from '../services/transfer/sources.ts';
import { type NameCheck, normalizeAce } from '../storage/access/ace.ts';
import { PRINCIPAL_NAME } from '../storage/access/caller.ts';
import { resolvePath } from '../storage/files/paths.ts';
import { type Param, type ParamType, type ParseContext, param } from './command.ts';

export function text(placeholder: string, completes?: ParamType<string>['completes']): ParamType<string> {
  return { placeholder, parse: (typed) => typed, ...(completes && { completes }) };
}

/** Accepts text that matches a pattern, which `wanted` describes. */
export function matching(placeholder: string, pattern: RegExp, wanted: string): ParamType<string> {
  return {
    placeholder,
    parse(typed) {
      if (pattern.test(typed)) return typed;
      throw invalid(`${quote(typed)} is not allowed here`, `give ${wanted}`);
    },
  };
}

export const flag: ParamType<true> = { parse: () => true };

export const boolean: ParamType<boolean> = {
  placeholder: 'true|false',
  isBoolean: true,
  completes: ['true', 'false'],
  parse(typed) {
    if (/^(true|1|false|0)$/i.test(typed)) return /^(true|1)$/i.test(typed);
    throw invalid(`${quote(typed)} is not true or false`, 'write true, false, 1 or 0');
  },
};

/** Declares a switch for a feature that maprlite lacks. A script may still set it to false. */
export function offOnly(feature: string): Param<false, Record<never, never>> {
  const parse = (typed: string, context: ParseContext): false => {
    if (boolean.parse(typed, context)) throw notSupported(`${feature} is not supported`);
    return false;
  };
  return param({ ...boolean, placeholder: 'false', completes: ['false'], parse }, `Only false: there is no ${feature}`);
}

export function integer(lowest: number, highest = Number.MAX_SAFE_INTEGER): ParamType<number> {
  return {
    placeholder: 'n',
    parse(typed) {
      const value = /^-?\d+$/.test(typed) ? Number(typed) : Number.NaN;
      if (value >= lowest && value <= highest) return value;
      const range = `from ${lowest} ${highest === Number.MAX_SAFE_INTEGER ? 'up' : `to ${highest}`}`;
      throw invalid(`${quote(typed)} is not a whole number ${range}`, `give a number such as ${Math.max(lowest, 1)}`);
    },
  };
}

export function choice<const Choice extends string>(...choices: Choice[]): ParamType<Choice> {
  return {
    placeholder: choices.length > 4 ? 'name' : choices.join('|'),
    completes: choices,
    parse(typed) {
      const chosen = choices.find((known) => known.toLowerCase() === typed.toLowerCase());
      if (chosen !== undefined) return chosen;
      throw invalid(`unknown value ${quote(typed)}`, didYouMean(typed, choices));
    },
  };
}

export function commaList<T>(item: ParamType<T>): ParamType<T[]> {
  return {
    ...item,
    placeholder: `${item.placeholder},...`,
    isList: true,
    parse: (typed, context) => typed.split(',').map((part) => item.parse(part.trim(), context)),
  };
}

/** A size is parsed into bytes. As in maprcli, a bare number is megabytes. */
export const size: ParamType<number> = {
  placeholder: 'size',
  parse(typed) {
    const [, digits, unit] = /^(\d+)([BKMGTP]?)$/.exec(typed.toUpperCase()) ?? [];
    const bytes = Number(digits) * 1024 ** 'BKMGTP'.indexOf(unit || 'M');
    if (bytes < 2 ** 63) return bytes;
    throw invalid(`${quote(typed)} is not a size`, 'write a whole number and one of B K M G T P, as in 500M');
  },
};

/** A path in the cluster is made absolute. */
export const path: ParamType<string> = {
  placeholder: 'path',
  completes: 'path',
  refersTo: 'path',
  parse: (typed, { workingDirectory }) => resolvePath(typed, workingDirectory),
};

const anyFile = matching('file', /^[^\0]+$/, 'the path of a file on this machine');

/** A host path may start with ~, which nothing has expanded if the line was typed in maprlite's shell. */
export const hostPath: ParamType<string> = {
  ...anyFile,
  completes: 'host-path',
  refersTo: 'host-file',
  reaches: () => 'this machine',
  parse: (typed, context) => expandTilde(anyFile.parse(typed, context)),
};

/** The named volume must exist. The server checks each such name before the command runs. */
export const volumeName: ParamType<string> = { ...text('name', 'volume'), refersTo: 'volume' };
export const principal = matching('name', PRINCIPAL_NAME, 'the name of a user or a group');

/** An empty value means no policies. */
export const policyNames: ParamType<string[]> = {
  placeholder: 'policy,...',
  isList: true,
  parse: (typed) => typed.split(',').flatMap((name) => name.trim() || []),
};

export interface AceContext extends ParseContext {
  /** The check is absent where the ACE goes to another machine, which has accounts of its own. */
  readonly checkName?: NameCheck | undefined;
}

export const ace: ParamType<string> = {
  placeholder: 'ace',
  parse: (typed, { checkName }: AceContext) => normalizeAce(typed, checkName),
};
