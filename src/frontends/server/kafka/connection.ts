import { isIP, type Socket } from 'node:net';
import { MaprError } from '../../../base/errors.ts';
import { SMALL_REQUEST_BYTES } from '../intake.ts';
import { describeBug } from '../jobs/protocol.ts';
import { Code } from './errors.ts';
import { GROUP_HANDLERS } from './group-handlers.ts';
import { LIMITS } from './limits.ts';
import { type Answer, Sasl } from './sasl.ts';
import type { Broker, Session } from './session.ts';
import { TOPIC_HANDLERS } from './topic-handlers.ts';
import type { Request } from './wire/apis.ts';
import { Malformed } from './wire/bytes.ts';
import { type Call, decodeRequest, encodeResponse, Frames } from './wire/frames.ts';

type Handler = (request: unknown, session: Session) => object | Promise<object>;

const HANDLERS = new Map(Object.entries({ ...TOPIC_HANDLERS, ...GROUP_HANDLERS }) as [string, Handler][]);
/** A little is read while a request is answered, or a client that has gone during a long poll would not be noticed. */
const READ_AHEAD_BYTES = 65_536;
const EMPTY_FRAME = Buffer.alloc(4);

/** Whether a response has an error, at any depth. A rebalance is none. */
function isRefusal(part: unknown): boolean {
  if (typeof part !== 'object' || part === null || ArrayBuffer.isView(part)) return false;
  if ('errorCode' in part && part.errorCode !== Code.none && part.errorCode !== Code.rebalanceInProgress) return true;
  return Object.values(part).some(isRefusal);
}

/** With TLS, that is the name which the client asked for, since it will check the certificate against the answer. */
function reachedHost(socket: Socket & { servername?: unknown }, listening: string): string {
  const { servername, localAddress = listening } = socket;
  if (typeof servername === 'string' && /^[\w.-]+$/.test(servername)) return servername;
  return isIP(listening) ? localAddress.replace(/^::ffff:(?=\d+\.)/, '') : listening;
}

/** One client. Its requests are answered one at a time, and so in their order. */
export class Connection {
  /** Resolves once nothing more will be done for it. */
  readonly done: Promise<void>;
  private readonly frames = new Frames();
  private readonly ending = new AbortController();
  private readonly sasl: Sasl;
  private readonly peer: string;
  private readonly address: Session['address'];
  /** Set while a large frame has its room, or waits for it. */
  private reservation: AbortController | undefined;
  private isAnswering = false;
  private onArrival: (() => void) | undefined;

  constructor(
    private readonly socket: Socket,
    private readonly broker: Broker,
  ) {
    this.peer = socket.remoteAddress ?? '';
    const { host, kafkaAdvertise } = broker.settings;
    this.address = {
      host: kafkaAdvertise?.host ?? reachedHost(socket, host),
      port: kafkaAdvertise?.port ?? socket.localPort ?? 0,
    };
    this.sasl = new Sasl(broker.logins, this.peer);
    socket.setNoDelay(true).setKeepAlive(true, 60_000).setTimeout(LIMITS.idleMs);
    socket.on('timeout', () => this.isAnswering || socket.destroy());
    socket.on('error', () => socket.destroy());
    socket.on('close', () => this.stop());
    socket.on('data', (chunk: Buffer) => this.receive(chunk));
    const loginDeadline = setTimeout(() => this.sasl.login || socket.destroy(), LIMITS.loginMs);
    this.done = this.serve()
      .catch((error: unknown) => this.report(error))
      .finally(() => {
        clearTimeout(loginDeadline);
        this.stop();
        this.reservation?.abort();
        socket.destroy();
      });
  }

  /** Ends any long poll, and reads no more. What has arrived is still done, since with acks=0 nobody sends it again. */
  stop(): void {
    this.ending.abort();
    this.onArrival?.();
  }

  private receive(chunk: Buffer): void {
    if (this.ending.signal.aborted) return void this.socket.pause();
    this.frames.add(chunk);
    if (this.onArrival) this.onArrival();
    else if (this.frames.held > READ_AHEAD_BYTES) this.socket.pause();
  }

  private async nextFrame(): Promise<Buffer | undefined> {
    const [{ login }, { intake, settings }] = [this.sasl, this.broker];
    this.reservation?.abort();
    this.reservation = undefined;
    for (;;) {
      const frame = this.frames.take(login ? settings.maxBodyBytes : LIMITS.frameBytesBeforeLogin);
      if (frame || this.ending.signal.aborted) return frame;
      const { nextSize } = this.frames;
      if (login && nextSize > SMALL_REQUEST_BYTES && !this.reservation) {
        this.reservation = new AbortController();
        await intake.reserve(login.user, nextSize, this.reservation.signal);
        continue;
      }
      await new Promise<void>((resolve) => {
        this.onArrival = resolve;
        this.socket.resume();
      });
      this.onArrival = undefined;
    }
  }

  private async serve(): Promise<void> {
    for (let frame = await this.nextFrame(); frame; frame = await this.nextFrame()) {
      if (this.sasl.expects === 'bare token') {
        await this.sasl.logIn(frame);
        await this.send(EMPTY_FRAME);
        continue;
      }
      const call = decodeRequest(frame);
      if (call.name === 'fetch' && this.socket.destroyed) continue;
      const { response, isLast } = await this.counted(call);
      if (response) await this.send(encodeResponse(call, response));
      if (isLast) return;
    }
  }

  private async counted(call: Call): Promise<Answer> {
    const { counters } = this.broker;
    const began = performance.now();
    this.isAnswering = true;
    try {
      const answer = (await this.sasl.answer(call)) ?? (await this.answer(call));
      counters.count('kafka', answer.isLast || isRefusal(answer.response) ? 'refused' : 'ok', began);
      return answer;
    } catch (error) {
      counters.count('kafka', error instanceof Malformed ? 'refused' : 'failed', began);
      throw error;
    } finally {
      this.isAnswering = false;
    }
  }

  private async answer({ name, version, clientId, request }: Call): Promise<Answer> {
    const { broker, address } = this;
    const [{ login }, handle] = [this.sasl, HANDLERS.get(name)];
    if (!login || !handle) throw new Malformed('it did not log in; set security.protocol, and sasl.mechanism=PLAIN');
    if (!broker.logins.isCurrent(login)) throw new Malformed('its user was removed, or has a new password');
    const client = { clientId, clientHost: `/${login.address}`, ended: this.ending.signal };
    const response = await handle(request, { ...broker, ...client, login, version, address });
    if (name !== 'produce' || (request as Request<'produce'>).acks !== 0) return { response };
    // A producer that takes no answers can learn of a failure only from the end of its connection.
    if (isRefusal(response)) throw new Malformed('messages that it sent with acks=0 were refused');
    return {};
  }

  /** Waits until the system has taken it, so a client that reads nothing is sent one response at most. */
  private send(frame: Buffer): Promise<unknown> {
    return new Promise((resolve) => this.socket.write(frame, resolve));
  }

  private report(error: unknown): void {
    const { log, settings } = this.broker;
    if (error instanceof Malformed || error instanceof MaprError)
      log(`ended a Kafka connection from ${this.peer}: ${error.message}`);
    else log(describeBug(error, settings.session));
  }
}
