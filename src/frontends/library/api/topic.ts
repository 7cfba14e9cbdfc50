// Declares the types of a topic and of its messages.

import type { Bytes, Results } from './values.ts';

export interface NewMessage {
  /** Null is a tombstone, which lets compaction forget the key. */
  readonly value: Bytes | null;
  readonly key?: Bytes | null | undefined;
  /** Headers can repeat a name only when they are given as pairs. */
  readonly headers?:
    | Readonly<Record<string, Bytes | null>>
    | readonly (readonly [name: string, value: Bytes | null])[]
    | undefined;
  readonly timestamp?: Date | undefined;
  /** By default the key chooses the partition, and messages without a key are spread round-robin. */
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
  /** The members of a group share the messages, and carry on from the group's cursors. */
  readonly group?: string | undefined;
  /** Reading starts here in a partition that has no cursor. The default is `earliest`, and a number is an offset. */
  readonly from?: 'earliest' | 'latest' | number | Date | undefined;
  readonly partition?: number | undefined;
  readonly limit?: number | undefined;
  /** The consumer waits for more messages at the end, until `signal` is aborted or the cluster is closed. */
  readonly follow?: boolean | undefined;
  readonly signal?: { readonly aborted: boolean } | undefined;
}

export interface Producer {
  /** Appends all of the messages or none. */
  produce(messages: NewMessage | readonly NewMessage[]): Promise<Position[]>;
}

export interface Topic extends Producer {
  /** A message counts as handled once the next is asked for. A group's cursor never passes an unhandled message. */
  consume(options?: ConsumeOptions): Results<Message>;
}
