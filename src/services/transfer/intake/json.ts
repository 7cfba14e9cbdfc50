import { isAscii } from 'node:buffer';
import { Errno, hasId, invalid, MaprError } from '../../../base/errors.ts';
import { countCharacters, plural } from '../../../base/text.ts';
import { type Batch, batchOf } from '../../../datasets/documents/staging.ts';
import { binaryFormatOf, textOfStart } from '../../../formats/detect.ts';
import { DocumentStream } from '../../../formats/json/document-stream.ts';
import { fromMongo, mongoTagIn, needsMongo } from '../../../formats/json/mongo.ts';
import { withinFile } from '../../../formats/records.ts';
import { TextDecoding } from '../../../formats/text-decoding.ts';
import { exactNumber } from '../../../ojai/numbers.ts';
import { inBlocks } from '../fast/blocks.ts';
import { idNamesOf } from '../fast/transcode.ts';
import { type Job, TwoCores } from '../fast/two-cores.ts';
import { idSeries } from '../import-values.ts';
import { addPartition, type Intake } from './intake.ts';
import type { OpenFile } from './open.ts';
import { WrapperGuard } from './wrapper-guard.ts';

const MONGO_FAULT = /after \$(date|binary)|\$binary value cannot/;

function charactersOnLastLine(block: Buffer): number {
  const line = block.subarray(block.lastIndexOf(0x0a) + 1);
  return isAscii(line) ? line.length : countCharacters(line.toString());
}

/** A file that is valid as OJAI's JSON is read as that, unless the format is named. */
function isMongo({ name, start }: OpenFile, { options: { format, encoding, idField, warn } }: Intake): boolean {
  if (format) return format === 'mongo';
  const text = textOfStart(start, encoding);
  if (needsMongo(text, idField !== undefined)) return true;
  const tag = mongoTagIn(text);
  if (tag) warn(`${name}: ${tag} is read as an ordinary field; if mongoexport wrote this, give --format mongo`);
  return false;
}

async function* untranscoded(blocks: AsyncIterable<Buffer>): AsyncGenerator<Job<'json'>> {
  for await (const block of blocks) yield { block };
}

async function* batchesOf(file: OpenFile, intake: Intake, cores: TwoCores<'json'>): AsyncGenerator<Batch> {
  const { encoding, keepsLongNumbers, records, refused, shape, warn } = intake.options;
  const binary = binaryFormatOf(file.start);
  if (binary) {
    const what = binary === 'excel' ? 'a zip archive or a workbook' : 'a Parquet file';
    throw invalid(`this is ${what}, not JSON`, '"maprlite import" reads workbooks and Parquet files');
  }
  const ignoresTags = isMongo(file, intake);
  const foreign = new Map<string, number>();
  const onForeign = (tag: string): unknown => foreign.set(tag, (foreign.get(tag) ?? 0) + 1);
  const decoding = new TextDecoding(encoding);
  const guard = new WrapperGuard(intake.options);
  const stream = new DocumentStream(file.name, {
    convert(document, longNumbers, isInArray) {
      addPartition(document, file.partition);
      return guard.encoding(document, isInArray, () =>
        ignoresTags ? intake.encodeForeign(fromMongo(document, onForeign), 0) : intake.encode(document, longNumbers),
      );
    },
    records: records?.length ? records : undefined,
    inexact: keepsLongNumbers ? exactNumber : Number,
    ignoresTags,
    refuse: refused && ((text, locate) => refused.add(`${text}\n`, locate)),
  });
  const read = (chunk?: Buffer): string[] => {
    const { text, fault } = decoding.decode(chunk);
    if (fault) throw stream.failAfter(text, fault);
    return stream.push(text);
  };
  const blocks = inBlocks(file.chunks);
  const isPlain = !ignoresTags && !shape && !records?.length && !file.partition?.size;
  for await (const { block, idTime, batch: transcoded } of isPlain ? cores.convert(blocks) : untranscoded(blocks)) {
    if (!transcoded || guard.needsToSee(transcoded) || !decoding.isUtf8 || !stream.expects(transcoded.isInArray)) {
      if (idTime) intake.newId = idSeries(idTime);
      yield batchOf(read(block));
      continue;
    }
    stream.skip(transcoded.lineEnds, charactersOnLastLine(block));
    guard.skip(transcoded.count);
    intake.documents += transcoded.count;
    intake.longNumbers += transcoded.longNumbers;
    yield transcoded;
  }
  if (intake.options.generatesIds) intake.newId = idSeries();
  yield batchOf(read().concat(stream.end()));
  guard.finish();
  for (const [tag, count] of foreign) {
    warn(`${file.name}: OJAI has no type for ${tag}; ${plural(count, 'such value')} kept as written, as a map`);
  }
}

/** The documents of JSON files, OJAI's or MongoDB's. Plain UTF-8 takes the fast path. */
export async function* jsonBatches(files: AsyncIterable<OpenFile>, intake: Intake): AsyncGenerator<Batch> {
  const { idField, keepsLongNumbers, generatesIds = false, records } = intake.options;
  const names = idField && idNamesOf(idField);
  const cores = new TwoCores('json', {
    keepsKeyOrder: intake.keepsKeyOrder,
    keepsLongNumbers,
    idField: names,
    generatesIds: generatesIds && !names?.includes('\0'),
  });
  try {
    for await (const file of files) yield* withinFile(file.name, batchesOf(file, intake, cores));
  } catch (error) {
    if (hasId(error, Errno.tooBig) && !records && error.message.startsWith('the document'))
      throw error.with({ hint: `${error.details.hint}; if it wraps a list, use "maprlite import --records <field>"` });
    if (!(error instanceof MaprError && MONGO_FAULT.test(error.message))) throw error;
    throw error.with({ hint: 'if mongoexport wrote this, use "maprlite import --format mongo"' });
  } finally {
    cores.close();
  }
}
