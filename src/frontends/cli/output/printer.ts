// Prints the outputs of a command as plain text, tables, JSON or YAML.
import { StringDecoder } from 'node:string_decoder';
import { invalid, type MaprError } from '../../../base/errors.ts';
import { mapEach } from '../../../base/iterate.ts';
import { escapeControls, joinLines } from '../../../base/text.ts';
import { envelope, GatheredAnswer } from '../../../core/answer.ts';
import type { FrontEndArgs } from '../../../core/flags.ts';
import type { Persona } from '../../../core/lookup.ts';
import { inLiveOrder, type Output } from '../../../core/output.ts';
import type { Receiver } from '../../../core/session.ts';
import { asYaml, documentAsYaml } from '../../../formats/yaml/writer.ts';
import { asDocument } from '../../../ojai/document.ts';
import { parseStored } from '../../../ojai/json-reader.ts';
import { exactNumber } from '../../../ojai/numbers.ts';
import { restyle } from '../../../services/transfer/export.ts';
import { CLEAR_SCREEN, ReaderGone, type Sink, type World } from '../world.ts';
import { errorLines, hadoopError, hintLines, maprcliError, whereAndHint } from './errors.ts';
import { cellsForTerminal, documentsAsTables, rowsForTerminal } from './tables.ts';
import { loadTheme, type Theme } from './theme.ts';
import { longForm, plainTable, vendorJson } from './vendor-format.ts';

type OutputOf<Kind> = Extract<Output, { kind: Kind }>;

/** Prints what one command returns. With --json or --yaml, everything but documents waits for one envelope. */
export class Printer implements Receiver {
  flags: FrontEndArgs = {};
  /** The name that Hadoop puts before an error. */
  commandName = 'hadoop';
  /** Set when the answer went out some other way, so that success needs no envelope. */
  hasStreamed = false;
  /** Formats a failure as the vendor's shell does, with its place in a script. */
  vendorFailure?: (error: MaprError) => {
    lines: string[];
    place: string | undefined;
    isOnStandardError?: boolean | undefined;
  };
  /** Adds the place in a script to an error. */
  locate = (error: MaprError): MaprError => error;
  private isReaderGone = false;
  private readonly answer = new GatheredAnswer();

  constructor(
    private readonly world: World,
    private readonly persona: Persona,
  ) {}

  get hasFailed(): boolean {
    return this.answer.hasFailed;
  }

  get isStructured(): boolean {
    return this.flags.json === true || this.flags.yaml === true;
  }

  private get isOwnName(): boolean {
    return this.persona === 'maprlite' || this.persona === 'shell';
  }

  async receive(output: Output): Promise<void> {
    if (this.isStructured && ['rows', 'messages', 'text', 'live'].includes(output.kind))
      return this.answer.receive(output);
    switch (output.kind) {
      case 'rows':
        return this.printRows(output);
      case 'messages':
        return this.printMessages(output.lines);
      case 'documents':
        return this.printDocuments(output);
      case 'result-set':
        return this.printResultSet(output);
      case 'text':
        return this.printText(output);
      case 'bytes':
        return this.printBytes(output);
      case 'live':
        return this.printLive(output);
      case 'clear-screen':
        return this.world.stdout.isTerminal ? this.send(this.world.stdout, [CLEAR_SCREEN]) : undefined;
      case 'aside':
        return this.world.stdout.isTerminal && !this.isStructured
          ? this.printText({ kind: 'text', lines: output.lines() })
          : undefined;
      case 'remark':
        return this.isStructured ? undefined : this.writeLines(this.world.stderr, [escapeControls(output.line)]);
      case 'failure':
        return this.printFailure(output.error && this.locate(output.error));
    }
  }

  warn(text: string): void {
    if (/^(ERROR|FATAL)$/.test(this.flags['cli.loglevel'] ?? '')) return;
    this.world.stderr.write(`warning: ${escapeControls(text)}\n`);
  }

  async printFailure(error: MaprError | undefined): Promise<void> {
    const { stdout, stderr } = this.world;
    this.answer.hasFailed = true;
    if (!error) return;
    if (this.isStructured) this.answer.errors.push(error);
    else if (this.vendorFailure) {
      const { lines, place, isOnStandardError } = this.vendorFailure(error);
      this.writeLines(isOnStandardError ? stderr : stdout, mapEach(lines, escapeControls));
      const theme = error.details.excerpt || stderr.isTerminal ? await loadTheme(stderr, this.world) : undefined;
      this.writeLines(stderr, whereAndHint(error, place, stderr.columns, theme));
    } else if (this.persona === 'maprcli' || this.persona === 'hadoop') {
      if (this.persona === 'maprcli') this.writeLines(stdout, [maprcliError(error)]);
      else this.writeLines(stderr, [hadoopError(this.commandName, error)]);
      this.writeLines(stderr, hintLines(error));
    } else
      this.writeLines(
        stderr,
        errorLines(error, stderr.columns, stderr.isTerminal ? await loadTheme(stderr, this.world) : undefined),
      );
  }

  finish(now: number): void {
    const { answer, world } = this;
    if (!this.isStructured || (this.hasStreamed && answer.errors.length === 0)) return;
    const whole = envelope(answer, now, this.isOwnName);
    const sink = answer.errors.length > 0 && this.persona !== 'maprcli' ? world.stderr : world.stdout;
    this.writeLines(sink, this.safeFor(sink, [this.flags.yaml ? asYaml(whole).trimEnd() : vendorJson(whole)], '\n\t'));
  }

  private async printRows({ rows, glance }: OutputOf<'rows'>): Promise<void> {
    const { stdout } = this.world;
    const { long, noheader } = this.flags;
    if (this.isOwnName && stdout.isTerminal && !long && !noheader) {
      this.writeLines(stdout, rowsForTerminal(rows, glance, stdout.columns, await this.theme()));
    } else this.writeLines(stdout, this.safeFor(stdout, long ? longForm(rows) : plainTable(rows, !noheader)));
  }

  private async printLive(table: OutputOf<'live'>): Promise<void> {
    const { stdin, stdout, env } = this.world;
    if (table.intervalMs && stdin?.isTerminal && stdout.isTerminal && env.TERM !== 'dumb') {
      return (await import('#live-view')).watch(table);
    }
    const frame = table.read();
    await this.printRows({ kind: 'rows', rows: inLiveOrder(frame, table.sortedBy).map(({ row }) => row) });
    await this.receive({ kind: 'aside', lines: () => (frame.note ? [frame.note] : []) });
  }

  private async printMessages(lines: readonly string[]): Promise<void> {
    if (this.isOwnName) this.printText({ kind: 'text', lines });
    else await this.printRows({ kind: 'rows', rows: lines.map((messages) => ({ messages })) });
  }

  private printText({ lines }: OutputOf<'text'>): void {
    this.writeLines(this.world.stdout, this.safeFor(this.world.stdout, lines));
  }

  private async printDocuments(output: OutputOf<'documents'>): Promise<void> {
    const { stdout } = this.world;
    this.hasStreamed = true;
    let count = await this.printPage(output.documents, output);
    for await (const page of output.pages ?? []) {
      count += await this.printPage(page, output);
      if (this.isReaderGone) break;
    }
    if (this.isStructured || output.isUncounted) return;
    if (this.persona !== 'maprlite' || stdout.isTerminal) this.writeLines(stdout, [`${count} document(s) found.`]);
  }

  /** Returns the number of documents that were read. */
  private async printPage(documents: Iterable<string>, { style, view }: OutputOf<'documents'>): Promise<number> {
    const { stdout } = this.world;
    let count = 0;
    const counted = mapEach(documents, (json) => {
      count++;
      return json;
    });
    const styled = this.safeFor(
      stdout,
      mapEach(counted, (json) =>
        this.flags.yaml
          ? documentAsYaml(asDocument(parseStored(json, { onInexact: exactNumber })), style.withTags)
          : restyle(json, style),
      ),
      '\n',
    );
    if (this.isStructured) this.writeLines(stdout, styled);
    else if (view === 'table') this.writeLines(stdout, documentsAsTables(counted, stdout.columns, await this.theme()));
    else this.writeLines(stdout, stdout.isTerminal ? mapEach(styled, (await this.theme()).highlight) : styled);
    return count;
  }

  private async printResultSet({ names, cells, documents, isFirst, lines }: OutputOf<'result-set'>): Promise<void> {
    const { stdout } = this.world;
    const style = { withTags: !this.flags.yaml, pretty: false };
    if (this.isStructured) return this.printDocuments({ kind: 'documents', documents, style, view: 'json' });
    if (lines) return this.printText({ kind: 'text', lines });
    if (stdout.isTerminal)
      return this.writeLines(stdout, cellsForTerminal(names, [...cells], stdout.columns, await this.theme()));
    const line = (row: readonly string[]): string => row.map((cell) => escapeControls(cell)).join('\t');
    this.writeLines(stdout, mapEach(isFirst && names.length > 0 ? [names, ...cells] : cells, line));
  }

  private printBytes({ chunks: raw, asJson }: OutputOf<'bytes'>): void {
    const { stdout } = this.world;
    const chunks = !this.isStructured ? raw : this.flags.json && asJson;
    if (!chunks) throw invalid('this command prints raw bytes', asJson ? 'use --json' : 'leave out --json and --yaml');
    this.hasStreamed = true;
    this.send(stdout, stdout.isTerminal ? asSafeText(chunks) : chunks);
  }

  private theme(): Promise<Theme> {
    return loadTheme(this.world.stdout, this.world);
  }

  /** Stored text reaches a pipe as it is, and a terminal with its control characters escaped. */
  private safeFor(sink: Sink, lines: Iterable<string>, keep = ''): Iterable<string> {
    return sink.isTerminal ? mapEach(lines, (line) => escapeControls(line, keep)) : lines;
  }

  private writeLines(sink: Sink, lines: Iterable<string>): void {
    // Someone is watching a terminal, so it gets each line as it is found.
    this.send(sink, joinLines(lines, sink.isTerminal ? 0 : undefined));
  }

  /** Stops reading `chunks` when the reader has gone. The command itself goes on, since it may have writes to make. */
  private send(sink: Sink, chunks: Iterable<string | Buffer>): void {
    try {
      for (const chunk of chunks) sink.write(chunk);
    } catch (error) {
      if (!(error instanceof ReaderGone)) throw error;
      this.isReaderGone = true;
    }
  }
}

function* asSafeText(chunks: Iterable<Buffer>): Generator<string> {
  const decoder = new StringDecoder();
  let last = '\n';
  for (const chunk of chunks) {
    const text = escapeControls(decoder.write(chunk).replaceAll('\r\n', '\n'), '\n\t');
    last = text.at(-1) ?? last;
    yield text;
  }
  const rest = decoder.end();
  if (rest || last !== '\n') yield `${rest}\n`;
}
