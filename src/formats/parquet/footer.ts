import { invalid } from '../../base/errors.ts';
import { sumOf } from '../../base/iterate.ts';
import { quote } from '../../base/text.ts';
import { KEY_MARK } from '../duckdb-quoting.ts';
import { damaged, notReadable } from './failures.ts';
import { numberAt, readStruct, type Struct, setStructs, setText, structsAt, textAt, writeStruct } from './thrift.ts';

// DuckDB misreads a DECIMAL of more than 38 digits, and renames columns whose names differ only in case. It has no
// setting for either, so it is given a copy of the file with a second footer, whose schema avoids both.

/** The ids of fields in Parquet's FileMetaData, SchemaElement, RowGroup, ColumnChunk, ColumnMetaData and KeyValue. */
const File = { schema: 2, rowGroups: 4, properties: 5, createdBy: 6, encryption: 8 } as const;
const Element = { name: 4, children: 5, convertedType: 6, scale: 7, precision: 8, logicalType: 10 } as const;
const Group = { columns: 1, rows: 3 } as const;
const [CHUNK_METADATA, CHUNK_VALUES, PROPERTY_KEY, PROPERTY_VALUE] = [3, 5, 1, 2];

const DECIMAL_TYPE = 5;
const MAX_PRECISION = 38;
const TAIL_BYTES = 8;

/** Before version 1.9, Drill wrote each date too high by twice the Julian day number of 1970-01-01 (DRILL-4203). */
export const OLD_DRILL_SHIFT_DAYS = 2 * 2_440_588;
/** 9999-12-31. Drill corrects from the year 5000 on, which spoils this common stand-in for "never". */
export const LAST_TRUE_DAY = 2_932_896;

export interface RandomAccess {
  readonly size: number;
  readAt(position: number, length: number): Buffer;
}

interface Field {
  readonly element: Struct;
  readonly name: string;
  readonly children: readonly Field[];
}

/** The name in the file of a column or a member, from its name in DuckDB. */
export function originalName(key: string): string {
  const mark = key.lastIndexOf(KEY_MARK);
  return mark < 0 ? key : Buffer.from(key.slice(mark + 1), 'hex').toString();
}

/** The scale of a DECIMAL that is too wide for DuckDB. */
function wideScale({ element }: Field): number | undefined {
  const isDecimal = numberAt(element, Element.convertedType) === DECIMAL_TYPE;
  const isWide = isDecimal && (numberAt(element, Element.precision) ?? 0) > MAX_PRECISION;
  return isWide ? (numberAt(element, Element.scale) ?? 0) : undefined;
}

function leavesOf(field: Field): Field[] {
  return field.children.length > 0 ? field.children.flatMap(leavesOf) : [field];
}

function readMetadata(file: RandomAccess): Struct {
  const tail = file.readAt(Math.max(0, file.size - TAIL_BYTES), TAIL_BYTES);
  const magic = tail.toString('latin1', 4);
  const length = magic === 'PAR1' ? tail.readUInt32LE() : file.size;
  if (magic !== 'PARE' && length + TAIL_BYTES > file.size) {
    if (file.readAt(0, 3).toString('latin1') === 'PAR') throw damaged('it has no footer');
    throw invalid('this is no Parquet file', 'check its format');
  }
  const metadata = magic === 'PARE' ? undefined : readStruct(file.readAt(file.size - TAIL_BYTES - length, length));
  if (!metadata || metadata.has(File.encryption)) throw notReadable('it is encrypted');
  return metadata;
}

/** Drill's own test: its mark of a fixed writer is missing, and no other program has signed the file. */
function mayHaveOldDates(metadata: Struct): boolean {
  const properties = new Map(
    structsAt(metadata, File.properties).map((each) => [textAt(each, PROPERTY_KEY), textAt(each, PROPERTY_VALUE)]),
  );
  if (properties.has('drill.version'))
    return Number(properties.get('drill-writer.version') ?? (properties.get('is.date.correct') === 'true' ? 2 : 1)) < 2;
  const createdBy = textAt(metadata, File.createdBy) ?? '';
  return !/\sversion/.test(createdBy) || /\sversion 1\.8\.1-\S*drill/.test(createdBy);
}

export class Footer {
  readonly rowCount: number;
  readonly mayHaveOldDates: boolean;
  /** The names, in lower case, that DuckDB would change or lose. */
  readonly awkwardNames = new Set<string>();
  /** By the name of a column: for each of its leaves in turn, the scale if it is a wide DECIMAL. */
  readonly wideScales = new Map<string, readonly (number | undefined)[]>();
  private readonly fields: Field[] = [];

  private constructor(private readonly metadata: Struct) {
    // Some writers leave the count of the whole file at 0.
    this.rowCount = sumOf(structsAt(metadata, File.rowGroups).map((group) => numberAt(group, Group.rows) ?? 0));
    this.mayHaveOldDates = mayHaveOldDates(metadata);
    for (const column of this.readField(structsAt(metadata, File.schema)).children) {
      const scales = leavesOf(column).map(wideScale);
      if (scales.some((scale) => scale !== undefined)) this.wideScales.set(column.name, scales);
    }
  }

  static of(file: RandomAccess): Footer {
    try {
      return new Footer(readMetadata(file));
    } catch (error) {
      throw error instanceof RangeError ? damaged('its footer cannot be read') : error;
    }
  }

  /** Whether the rows of some group hold more values than this in one column, on average. */
  hasRowLongerThan(values: number): boolean {
    return structsAt(this.metadata, File.rowGroups).some((group) =>
      structsAt(group, Group.columns).some((chunk) => {
        const bytes = chunk.get(CHUNK_METADATA)?.bytes;
        const count = bytes && numberAt(readStruct(bytes), CHUNK_VALUES);
        return (count ?? 0) > values * (numberAt(group, Group.rows) ?? 0);
      }),
    );
  }

  /**
   * The bytes to append to the file, if any. They mark awkward names and turn wide decimals into plain bytes. Files
   * that are read together need the same `awkwardNames`, so that their columns still match.
   */
  replacement(awkwardNames: ReadonlySet<string> = this.awkwardNames): Buffer {
    if (awkwardNames.size + this.wideScales.size === 0) return Buffer.alloc(0);
    const schema = this.fields.map((field, at) => {
      const { name } = field;
      const element = new Map(field.element);
      if (at > 0 && awkwardNames.has(name.toLowerCase()))
        setText(element, Element.name, `${name}${KEY_MARK}${Buffer.from(name).toString('hex') || '-'}`);
      if (wideScale(field) !== undefined)
        for (const id of [Element.convertedType, Element.scale, Element.precision, Element.logicalType])
          element.delete(id);
      return element;
    });
    const metadata = new Map(this.metadata);
    setStructs(metadata, File.schema, schema);
    const bytes = writeStruct(metadata);
    const tail = Buffer.from('....PAR1');
    tail.writeUInt32LE(bytes.length);
    return Buffer.concat([bytes, tail]);
  }

  /** The schema lists its tree depth first. */
  private readField(elements: readonly Struct[]): Field {
    const element = elements[this.fields.length];
    if (!element) throw new RangeError('the schema ends early');
    const children: Field[] = [];
    const field = { element, name: textAt(element, Element.name) ?? '', children };
    this.fields.push(field);
    const [names, folded] = [new Set<string>(), new Set(['', '__proto__'])];
    for (let left = numberAt(element, Element.children) ?? 0; left > 0; left--) {
      const child = this.readField(elements);
      const { name } = child;
      if (names.has(name))
        throw invalid(`two columns are named ${quote(name)}`, 'write the file again with distinct names');
      if (folded.has(name.toLowerCase()) || name.includes(KEY_MARK)) this.awkwardNames.add(name.toLowerCase());
      names.add(name);
      folded.add(name.toLowerCase());
      children.push(child);
    }
    return field;
  }
}
