import { type Database, quote, type SqlValue } from '../database.ts';
import { asBytes, encodeText } from '../query/stored-text.ts';
import { asInteger, type Integer, type Stored } from './record.ts';
import type { RowCursor } from './row-cursor.ts';

const OBJECTS_AT_ONCE = 2000;
const PAIRS_AT_ONCE = 50_000;

function asStored(value: SqlValue): Stored {
  if (typeof value === 'string') return encodeText(value);
  return typeof value === 'bigint' ? asInteger(value) : value;
}

/** Reads rows through SQLite, for a table whose pages alone do not tell them. Without Z_PK, a row's key is its place. */
export class SqlCursor implements RowCursor {
  key: Integer | undefined;
  readonly size = 1;
  done = 0;
  readonly #database: Database;
  readonly #select: string;
  readonly #keyColumn: number;
  #batch: Stored[][] = [];
  #inBatch = -1;
  #count = 0;

  constructor(database: Database, table: string, columns: string[]) {
    const exact = columns.map(quote).map((column) => `iif(typeof(${column}) = 'text', ${asBytes(column)}, ${column})`);
    this.#database = database;
    this.#select = `SELECT ${exact.join(', ')} FROM ${quote(table)}`;
    this.#keyColumn = columns.indexOf('Z_PK');
  }

  advance(): void {
    if (++this.#inBatch >= this.#batch.length) {
      this.#batch = this.#database.all(this.#nextBatchSql()).map((row) => row.map(asStored));
      this.#inBatch = 0;
    }
    const row = this.#batch[this.#inBatch];
    this.done = row ? 0 : 1;
    this.#count++;
    this.key = row && (this.#keyColumn < 0 ? this.#count : (row[this.#keyColumn] as Integer));
  }

  values(): Stored[] {
    return this.#batch[this.#inBatch] ?? [];
  }

  #nextBatchSql(): string {
    if (this.#keyColumn < 0) return `${this.#select} LIMIT ${PAIRS_AT_ONCE} OFFSET ${this.#count}`;
    const onward = this.key === undefined ? '' : `AND Z_PK > ${this.key}`;
    return `${this.#select} WHERE typeof(Z_PK) = 'integer' ${onward} GROUP BY Z_PK ORDER BY Z_PK LIMIT ${OBJECTS_AT_ONCE}`;
  }
}
