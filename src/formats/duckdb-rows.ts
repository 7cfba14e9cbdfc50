import type { DuckDBDataChunk, DuckDBType, DuckDBValue } from '@duckdb/node-api';
import type { Vector } from '@duckdb/node-bindings';
import { duckdb } from './duckdb.ts';

// Reads the rows of a DuckDB result. The client's own readers drop a U+FEFF from the start of every string, and have no
// setting against that. This module takes strings as bytes instead, at any depth, and leaves other types to the client.

const bindings = (): typeof import('@duckdb/node-bindings') => require('@duckdb/node-bindings');

/** DuckDB's `duckdb_list_entry` is an offset and a length of 64 bits each. */
const LIST_ENTRY_BYTES = 16;
const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

type Reader<T = DuckDBValue> = (index: number) => T;

function itemsReader<T>(
  list: Vector,
  count: number,
  readerOf: (items: Vector, size: number) => Reader<T>,
): Reader<T[]> {
  const { list_vector_get_child, list_vector_get_size, vector_get_data } = bindings();
  const read = readerOf(list_vector_get_child(list), list_vector_get_size(list));
  const { buffer, byteOffset } = vector_get_data(list, count * LIST_ENTRY_BYTES);
  const entries = new BigUint64Array(buffer, byteOffset, count * 2);
  return (index) => {
    const offset = Number(entries[index * 2]);
    return Array.from({ length: Number(entries[index * 2 + 1]) }, (_, at) => read(offset + at));
  };
}

function memberReader(struct: Vector, count: number, at: number, type: DuckDBType): Reader {
  return valueReader(bindings().struct_vector_get_child(struct, at), count, type);
}

function valueReader(vector: Vector, count: number, type: DuckDBType): Reader {
  const api = duckdb();
  const orNull = (read: Reader): Reader => {
    const { vector_get_validity, validity_row_is_valid } = bindings();
    // The mask has a bit for each value, in words of 64 bits.
    const validity = vector_get_validity(vector, Math.ceil(count / 64) * 8);
    return (index) => (validity_row_is_valid(validity, index) ? read(index) : null);
  };
  switch (type.typeId) {
    case api.DuckDBTypeId.VARCHAR: {
      // DuckDB's C interface gives a VARCHAR and a BLOB the same layout.
      const blobs = api.DuckDBBlobVector.fromRawVector(vector, count);
      return (index) => {
        const bytes = blobs.getItemBytes(index);
        return bytes && utf8.decode(bytes);
      };
    }
    case api.DuckDBTypeId.LIST: {
      const items = itemsReader(vector, count, (child, size) => valueReader(child, size, type.valueType));
      return orNull((index) => api.listValue(items(index)));
    }
    case api.DuckDBTypeId.MAP: {
      const entries = itemsReader(vector, count, (child, size) => {
        const [key, value] = [memberReader(child, size, 0, type.keyType), memberReader(child, size, 1, type.valueType)];
        return (index) => ({ key: key(index), value: value(index) });
      });
      return orNull((index) => api.mapValue(entries(index)));
    }
    case api.DuckDBTypeId.STRUCT: {
      const members = type.entryTypes.map((member, at) => memberReader(vector, count, at, member));
      return orNull((index) =>
        api.structValue(Object.fromEntries(members.map((read, at) => [type.entryNames[at], read(index)]))),
      );
    }
    default: {
      const values = api.DuckDBVector.create(vector, count, type);
      return (index) => values.getItem(index);
    }
  }
}

/** Builds a row only when it is asked for. */
export function chunkReader(chunk: DuckDBDataChunk): Reader<DuckDBValue[]> {
  const columns = Array.from({ length: chunk.columnCount }, (_, at) =>
    valueReader(bindings().data_chunk_get_vector(chunk.chunk, at), chunk.rowCount, chunk.getColumnVector(at).type),
  );
  // The reader must refer to the chunk: the vectors point into its memory, which garbage collection would free.
  return (index) => (index < chunk.rowCount ? columns.map((read) => read(index)) : []);
}

export function rowsOf(chunk: DuckDBDataChunk): DuckDBValue[][] {
  const read = chunkReader(chunk);
  return Array.from({ length: chunk.rowCount }, (_, at) => read(at));
}
