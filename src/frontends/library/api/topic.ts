import type { Bytes, Results } from './values.ts';

export interface NewMessage {
  /** Null is a tombstone, which lets compaction forget the key. */
  readonly value: Bytes | null;
  readonly key?: Bytes | null | undefined;
  /** Only pairs can repeat a name. */
  readonly headers?:
    | Readonly<Record<string, Bytes | null>>
    | readonly (readonly [name: string, value: Bytes | null])[]
    | undefined;
  readonly timestamp?: Date | undefined;
  /** By default the key chooses it, and messages without one take turns. */
  readonly partition?: number | undefined;
}

export interface Position {
  readonly partition: number;
  readonly offset: number;
}

export interface Message extends Position {
  readonly key: Uint8Array | null;
  readonly value: Uint8Array | null;
  readonly headers: readonly (readonly [name: string, value: Uint8Array | null])[];
  readonly timestamp: Date;
  /** Moves the group's cursor past this message now. */
  commit(): Promise<void>;
}

export interface ConsumeOptions {
  /** Its members share the messages, and carry on from its cursors. */
  readonly group?: string | undefined;
  /** Where to begin in a partition that has no cursor; by default `earliest`. A number is an offset. */
  readonly from?: 'earliest' | 'latest' | number | Date | undefined;
  readonly partition?: number | undefined;
  readonly limit?: number | undefined;
  /** Waits for more at the end, until `signal` is aborted or the cluster is closed. */
  readonly follow?: boolean | undefined;
  readonly signal?: { readonly aborted: boolean } | undefined;
}

export interface Producer {
  /** Appends all of the messages or none. */
  produce(messages: NewMessage | readonly NewMessage[]): Promise<Position[]>;
}

export interface Topic extends Producer {
  /** A message counts as handled once the next is asked for. A group's cursor never passes one that is not. */
  consume(options?: ConsumeOptions): Results<Message>;
}
