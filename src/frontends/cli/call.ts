import { invalid } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import type { Command } from '../../core/command.ts';
import type { Output } from '../../core/output.ts';
import { findFlag } from './flags.ts';
import { Printer } from './output/printer.ts';
import type { Answer } from './output/vendor-format.ts';
import type { Word } from './words.ts';
import type { Installation, Sink, World } from './world.ts';

// Commands as a program calls them: parameters by name, and an answer as data.

/** Each value as it would be typed. A parameter that takes several values is named once for each. */
export type Given = Iterable<readonly [name: string, value: string]>;

export interface CallAnswer extends Answer {
  readonly warnings: readonly string[];
}

/** Whatever a value holds, it is never taken for a flag. */
export function wordsOfCall(command: Command, given: Given): Word[] {
  const flags: Word[] = [];
  const operands = new Map(Object.keys(command.params).map((name): [string, Word[]] => [name, []]));
  for (const [name, value] of given) {
    // Where a call goes is up to its session, and never to whoever names its parameters.
    if (!/^(?!profile$)[a-z][\w.-]*$/i.test(name))
      throw invalid(`unknown parameter ${quote(name)}`, 'check its spelling');
    const declared = findFlag(command, `-${name}`)?.[1];
    if (!declared && operands.has(name)) operands.get(name)?.push({ text: value, isQuoted: true });
    else if (!declared || declared.type.placeholder) flags.push({ text: `-${name}=${value}` });
    else if (/^(|true|1)$/i.test(value)) flags.push({ text: `-${name}` });
    else if (!/^(false|0)$/i.test(value)) throw invalid(`${name} takes only true or false`, `write ${name}=true`);
  }
  const bare = [...operands.values()].flat();
  return bare.length > 0 ? [...flags, { text: '--' }, ...bare] : flags;
}

/** Keeps what -json would print. */
export class Collector extends Printer {
  private readonly warnings: string[] = [];

  override get isStructured(): boolean {
    return true;
  }

  get collected(): CallAnswer {
    return { ...this.answer, hasFailed: this.hasFailed, warnings: this.warnings };
  }

  override print(output: Output): Promise<void> {
    if (output.kind === 'bytes' || output.kind === 'documents' || output.kind === 'result-set')
      throw invalid('this command prints data that a call cannot return', 'run it on the command line');
    return super.print(output);
  }

  override warn(text: string): void {
    this.warnings.push(text);
  }

  override finish(): void {}
}

const NOWHERE: Sink = { isTerminal: false, columns: Number.POSITIVE_INFINITY, write() {} };

/** A world with no terminal, no input and no other programs. */
export function detachedWorld({ packageFolder, importModule }: Installation, env: World['env']): World {
  return {
    packageFolder,
    importModule,
    env,
    stdout: NOWHERE,
    stderr: NOWHERE,
    showStatus() {},
    runProgram() {
      throw invalid('a call cannot run a program', 'run it on the command line');
    },
  };
}
