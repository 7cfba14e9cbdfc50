import assert from 'node:assert/strict';
import { before, test } from 'node:test';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import lz4 from 'lz4js';
import snappy from 'snappyjs';
import { Code, KafkaError } from '../../../../src/frontends/server/kafka/errors.ts';
import { APIS } from '../../../../src/frontends/server/kafka/wire/apis.ts';
import { decodeBatch, encodeBatches } from '../../../../src/frontends/server/kafka/wire/batches.ts';
import { Malformed, Reader, Writer } from '../../../../src/frontends/server/kafka/wire/bytes.ts';
import { expand, loadCodec } from '../../../../src/frontends/server/kafka/wire/compression.ts';
import { decodeRequest, Frames } from '../../../../src/frontends/server/kafka/wire/frames.ts';
import { seeded } from '../../../support/arbitraries.ts';
import { batchOf, framed, requestFrame, sealed } from './support.ts';

const VERSIONS = Object.entries(APIS).flatMap(
  ([
    name,
    {
      versions: [oldest, newest],
      flexibleFrom,
    },
  ]) =>
    Array.from({ length: newest - oldest + 1 }, (_, step) => {
      return { name, version: oldest + step, isFlexible: oldest + step >= flexibleFrom };
    }),
);
const numbers = fc.array(fc.nat(), { minLength: 20, maxLength: 60 });
const damage = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 2, 63, 127, 128, 255)), {
  minLength: 1,
  maxLength: 4,
});
const roomy = () => ({ bytes: 2 ** 20, records: 1000, headers: 1000 });

/** A value of a schema, got by letting it read small numbers and letters. */
function valueFrom(schema, dialect, drawn) {
  let at = 0;
  const next = (count) => drawn[at++ % drawn.length] % count;
  const reader = {
    int: () => next(5) - 1,
    unsignedVarint: () => next(4),
    bytes: (length) => Buffer.from(Array.from({ length }, () => 97 + next(26))),
  };
  return schema.read({ ...dialect, reader, items: 0 });
}

function damaged(bytes, changes) {
  const copy = Buffer.from(bytes);
  for (const [at, byte] of changes) copy[at % copy.length] = byte;
  return copy;
}

test('every version of every request and response reads back as it was written', () => {
  const holds = (drawn) => {
    for (const dialect of VERSIONS) {
      for (const schema of [APIS[dialect.name].request, APIS[dialect.name].response]) {
        const [value, writer] = [valueFrom(schema, dialect, drawn), new Writer()];
        schema.write(writer, value, dialect);
        const reader = new Reader(writer.view());
        assert.deepEqual(schema.read({ ...dialect, reader, items: 0 }), value);
        reader.end();
      }
    }
  };
  fc.assert(fc.property(numbers, holds), seeded(8));
});

test('a damaged request is read or called malformed, and a short one is never read', () => {
  const holds = (dialect, drawn, changes) => {
    const frame = requestFrame(
      dialect.name,
      valueFrom(APIS[dialect.name].request, dialect, drawn),
      dialect.version,
    ).subarray(4);
    assert.throws(() => decodeRequest(frame.subarray(0, drawn[0] % frame.length)), Malformed);
    try {
      decodeRequest(damaged(frame, changes));
    } catch (error) {
      assert.ok(error instanceof Malformed, error);
    }
  };
  fc.assert(fc.property(fc.constantFrom(...VERSIONS), numbers, damage, holds), seeded(600));
});

test('frames come out whole however their bytes are cut', () => {
  const holds = (contents, step) => {
    const [all, frames, taken] = [Buffer.concat(contents.map(framed)), new Frames(), []];
    for (let at = 0; at < all.length; at += step) {
      frames.add(all.subarray(at, at + step));
      for (let frame = frames.take(100); frame; frame = frames.take(100)) taken.push(new Uint8Array(frame));
    }
    assert.deepEqual(taken, contents);
  };
  fc.assert(fc.property(fc.array(fc.uint8Array()), fc.integer({ min: 1, max: 30 }), holds), seeded(100));
});

test('messages come back from a batch, which takes as many as fit', () => {
  const field = fc.option(fc.uint8Array({ maxLength: 200, size: 'max' }).map((bytes) => Buffer.from(bytes)));
  const headers = fc.array(fc.tuple(fc.string({ unit: 'grapheme' }), field), { maxLength: 2 });
  const message = fc.record({ key: field, value: field, headers, timestamp: fc.integer({ min: 0, max: 8.64e15 }) });
  const holds = (given, maxBytes) => {
    const stored = given.map((each, at) => ({ ...each, offset: at * 3 }));
    const batch = Buffer.from(encodeBatches(stored, { isAppendTime: false, maxBytes, takesFirst: true }));
    const { messages } = decodeBatch(batch, 0, roomy());
    assert.deepEqual(
      messages,
      given.slice(0, messages.length).map((each) => ({ ...each, partition: 0 })),
    );
    assert.ok(messages.length === 1 || batch.length <= maxBytes);
    assert.ok(messages.length === given.length || batch.length > maxBytes - 1200);
  };
  fc.assert(fc.property(fc.array(message, { minLength: 1 }), fc.nat(4000), holds), seeded(100));
});

const xerial = (records) => {
  const blocks = [records.subarray(0, 9), records.subarray(9)].map((part) => framed(snappy.compress(part)));
  return Buffer.concat([Buffer.from('82534e41505059000000000100000001', 'hex'), ...blocks]);
};
/** A Zstandard frame with one block that is stored as it is. */
const zstd = (records) => {
  const head = Buffer.from('28b52ffd0058000000', 'hex');
  head.writeUIntLE(records.length * 8 + 1, 6, 3);
  return Buffer.concat([head, records]);
};
const PACKINGS = [
  {},
  { codec: 1, pack: gzipSync },
  { codec: 2, pack: snappy.compress },
  { codec: 2, pack: xerial },
  { codec: 3, pack: lz4.compress },
  { codec: 4, pack: zstd },
];

before(() => loadCodec(4));

test('a few bytes that stand for gigabytes are refused', () => {
  const longMatches = Buffer.from('28b52ffd00385d000000ffffff54000234000001', 'hex');
  assert.throws(() => expand(4, longMatches, 2 ** 20), Malformed);
  const block = Buffer.concat([
    Buffer.from('1f610100', 'hex'),
    Buffer.alloc(60_000, 255),
    Buffer.from('001061', 'hex'),
  ]);
  const frame = Buffer.concat([Buffer.from('04224d1860408200000000', 'hex'), block, Buffer.alloc(4)]);
  frame.writeUInt32LE(block.length, 7);
  assert.throws(() => expand(3, frame, 2 ** 20), { errorCode: Code.messageTooLarge });
  assert.equal(expand(3, frame, 2 ** 24).length, 60_000 * 255 + 21);
});

test('each compression is expanded, but only up to the limit', () => {
  const value = 'abc'.repeat(9000);
  for (const packing of PACKINGS) {
    const batch = batchOf([value], packing);
    assert.equal(String(decodeBatch(batch, 0, roomy()).messages[0].value), value);
    assert.throws(() => decodeBatch(batch, 0, { bytes: 20_000, records: 9 }), { errorCode: Code.messageTooLarge });
  }
  assert.throws(() => decodeBatch(batchOf(['a'], { codec: 5 }), 0, roomy()), {
    errorCode: Code.unsupportedCompressionType,
  });
});

test('a damaged batch is read or refused with a code, even with a good checksum', () => {
  const batches = PACKINGS.map((packing) => batchOf(['one'.repeat(30), 'two'], packing));
  const holds = (batch, changes) => {
    try {
      decodeBatch(sealed(damaged(batch, changes)), 0, roomy());
    } catch (error) {
      assert.ok(error instanceof KafkaError, error);
    }
  };
  fc.assert(fc.property(fc.constantFrom(...batches), damage, holds), seeded(600));
});

test('records and headers are counted against the limits of a request', () => {
  const message = { offset: 0, timestamp: 1, key: null, value: null, headers: [['name', null]] };
  const batch = Buffer.from(
    encodeBatches([message, message], { isAppendTime: false, maxBytes: 999, takesFirst: true }),
  );
  assert.equal(decodeBatch(batch, 0, { ...roomy(), records: 2, headers: 2 }).messages.length, 2);
  for (const tight of [{ records: 1 }, { headers: 1 }])
    assert.throws(() => decodeBatch(batch, 0, { ...roomy(), ...tight }), { errorCode: Code.messageTooLarge });
});
