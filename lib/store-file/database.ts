export type SqlValue = null | bigint | number | string | Uint8Array;

/** The little of SQLite that the reader needs, so that any build of it can serve. */
export interface Database {
  /** Rows as arrays, with every integer as a `bigint`. */
  all(sql: string, parameters?: SqlValue[]): SqlValue[][];
  defineFunction(name: string, body: (first: SqlValue, second: SqlValue) => number): void;
}

/** Names come from the store, so none enters SQL without this. */
export function quote(identifier: string): string {
  return `"${identifier.replaceAll('"', '""')}"`;
}
