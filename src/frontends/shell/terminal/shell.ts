// The main-thread half of the interactive shell. Commands run in a worker (see ../protocol.ts).
import { Chalk } from 'chalk';
import { escapeControls, plural } from '../../../base/text.ts';
import { highlight } from '../../cli/output/highlight.ts';
import { runProgram } from '../../cli/process-world.ts';
import { CLEAR_SCREEN } from '../../cli/world.ts';
import type { Reply, Request, SessionStatus, ShellSetup } from '../protocol.ts';
import { Engine } from './engine.ts';
import type { History } from './history.ts';
import type { InputSyntax } from './input-syntax.ts';
import { type Key, Keyboard } from './keys.ts';
import { visible } from './layout.ts';
import { Prompt } from './prompt.ts';
import { RunningCommand } from './running-command.ts';
import { Screen } from './screen.tsx';
import type { Frame } from './view.tsx';

const TICK_MS = 100;
const MAX_ECHOED_LENGTH = 20_000;
const chalk = new Chalk({ level: process.env.NO_COLOR ? 0 : 1 });

/** Joins the keyboard, the prompt, the worker and the screen. */
export class TerminalShell {
  private readonly screen = new Screen(process.stdout);
  private readonly keyboard = new Keyboard(process.stdin, process.stdout, (key) => this.receiveKey(key));
  private readonly engine: Engine;
  private readonly prompt: Prompt;
  private readonly ticker = setInterval(() => this.running && this.schedule(), TICK_MS);
  private session: SessionStatus = { prompts: ['', ''], isInTransaction: false, hasEnded: false };
  /** What the worker is busy with. It starts by opening the session. */
  private awaited: Request['kind'] | 'start' | undefined = 'start';
  private running: RunningCommand | undefined;
  /** A reply that must wait until the output before it has been shown. */
  private held: Extract<Reply, { kind: 'ready' | 'program' }> | undefined;
  private typedAhead: Key[] = [];
  private queued: string[] = [];
  private isScheduled = false;
  private wasWarnedOfTransaction = false;

  constructor(
    setup: ShellSetup,
    history: History,
    private readonly syntax: InputSyntax,
    private readonly onEnd: (outcome: boolean | Error) => void,
  ) {
    this.prompt = new Prompt(history, syntax);
    this.engine = new Engine(
      setup,
      (reply) => this.receiveReply(reply),
      (error) => this.end(error),
    );
    process.once('SIGTERM', () => this.die('SIGTERM'));
    this.takeTerminal();
    if (!setup.isSilent) this.screen.print(syntax.banner);
  }

  private get frame(): Frame {
    if (this.running) return this.running.frame;
    if (this.awaited === 'start') return { kind: 'nothing' };
    const { editor, menu, search } = this.prompt;
    const [first, later] = this.session.prompts;
    const searching =
      search && `(${search.hasFailed ? 'failed ' : ''}reverse-i-search)\`${escapeControls(search.query)}': `;
    return {
      kind: 'input',
      prompts: [searching ?? first, later],
      text: editor.text,
      cursor: editor.cursor,
      menu,
      spansOf: this.syntax.spansOf,
    };
  }

  private receiveKey(key: Key): void {
    const { running } = this;
    if (key.name === 'C-z') this.withoutTerminal(() => process.kill(0, 'SIGTSTP'));
    else if (key.name === 'C-c' && running) this.interrupt(running);
    else if (!running?.pressInPager(key)) {
      // Ctrl-C overtakes an Enter that has not been acted on yet.
      const enter = key.name === 'C-c' ? this.typedAhead.findIndex(({ name }) => name === 'return') : -1;
      if (enter >= 0) this.typedAhead.length = enter;
      this.typedAhead.push(key);
    }
    this.schedule();
  }

  private receiveReply(reply: Reply): void {
    if (reply.kind === 'completions') {
      this.awaited = undefined;
      this.prompt.offer(reply.completions);
    } else if (reply.kind === 'ready' || reply.kind === 'program') this.held = reply;
    else this.running?.receive(reply);
    this.schedule();
  }

  /** However many keys and replies have arrived, the screen is drawn once. */
  private schedule(): void {
    if (this.isScheduled) return;
    this.isScheduled = true;
    setImmediate(() => {
      this.isScheduled = false;
      const { held } = this;
      if ((this.running?.flush() ?? true) && held) {
        this.held = undefined;
        if (held.kind === 'program') this.engine.programEnded(this.withoutTerminal(() => runProgram(held.line)));
        else if (this.awaited === 'close') return this.end(held.succeeded);
        else this.commandEnded(held.succeeded, held.session);
      }
      while (!this.awaited && (this.queued.length > 0 || this.typedAhead.length > 0)) this.advance();
      this.screen.draw(this.frame);
    });
  }

  private advance(): void {
    const text = this.queued.shift();
    const key = text === undefined ? this.typedAhead.shift() : undefined;
    if (key) this.press(key);
    if (text === undefined) return;
    this.echo(text);
    this.ask({ kind: 'run', text });
  }

  private press(key: Key): void {
    const { prompt } = this;
    const { text, cursor } = prompt.editor;
    const request = prompt.press(key);
    if (request === 'submit') {
      const typed = prompt.take(true).replace(/\n+$/, '');
      this.queued = this.syntax.split(typed).statements;
      if (this.queued.length === 0) this.echo(typed);
    } else if (request === 'abandon') this.echo(prompt.take(false), chalk.dim('^C'));
    else if (request === 'complete')
      this.ask({ kind: 'complete', text: text.slice(0, cursor), rest: text.slice(cursor) });
    else if (request === 'clear-screen') this.screen.print(CLEAR_SCREEN);
    else if (request === 'leave') this.leave();
  }

  private ask(request: Request): void {
    this.awaited = request.kind;
    if (request.kind !== 'complete') this.running = new RunningCommand(this.engine, this.screen);
    this.engine.ask(request, this.screen.size.columns);
  }

  private echo(text: string, ending = ''): void {
    const [first, later] = this.session.prompts;
    const shown = visible(text.length > MAX_ECHOED_LENGTH ? `${text.slice(0, MAX_ECHOED_LENGTH)}…` : text);
    this.screen.print(
      `${first}${highlight(shown, chalk, this.syntax.spansOf).replaceAll('\n', `\n${later}`)}${ending}\n`,
    );
  }

  private commandEnded(succeeded: boolean, session: SessionStatus): void {
    const wasInterrupted = (this.running?.interrupts ?? 0) > 0;
    if (wasInterrupted && succeeded) this.screen.print(`${chalk.dim('^C came after the command had finished')}\n`);
    this.session = session;
    this.awaited = this.running = undefined;
    this.wasWarnedOfTransaction = false;
    const mustStop = session.hasEnded || wasInterrupted || !succeeded;
    if (mustStop && this.queued.length > 0) {
      this.screen.print(`${chalk.dim(`${plural(this.queued.length, 'more line')} not run`)}\n`);
      this.queued = [];
    }
    if (session.hasEnded) this.ask({ kind: 'close' });
  }

  private interrupt(running: RunningCommand): void {
    this.typedAhead = [];
    running.interrupt();
    if (running.interrupts < 3) return;
    // The worker cannot be stopped inside SQLite. Ending the process is safe: what is not committed is undone.
    this.die('SIGKILL');
  }

  private die(signal: NodeJS.Signals): void {
    this.releaseTerminal();
    process.kill(process.pid, signal);
  }

  private leave(): void {
    this.echo('');
    if (this.session.isInTransaction && !this.wasWarnedOfTransaction) {
      this.wasWarnedOfTransaction = true;
      this.screen.print('A transaction is open. Type commit to keep it, or press Ctrl-D again to roll it back.\n');
    } else this.ask({ kind: 'close' });
  }

  private takeTerminal(): void {
    this.screen.start();
    this.keyboard.start();
  }

  private releaseTerminal(): void {
    this.screen.stop();
    this.keyboard.stop();
  }

  private withoutTerminal<T>(work: () => T): T {
    this.releaseTerminal();
    try {
      return work();
    } finally {
      this.takeTerminal();
    }
  }

  private end(outcome: boolean | Error): void {
    clearInterval(this.ticker);
    this.releaseTerminal();
    this.onEnd(outcome);
  }
}
