import { foldText } from '../../protocol/text.ts';
import { type Database, quote, type SqlValue } from '../database.ts';
import { asBytes, decodeText } from './stored-text.ts';

const CONTAINS = 'cdb_contains';

export interface Condition {
  sql: string;
  parameters: SqlValue[];
}

/** SQLite's own LIKE knows neither diacritics nor case beyond ASCII. */
export function defineSearchFunction(database: Database): void {
  database.defineFunction(CONTAINS, (text, needle) =>
    Number(
      text instanceof Uint8Array &&
        needle instanceof Uint8Array &&
        foldText(decodeText(text)).includes(decodeText(needle)),
    ),
  );
}

export function searchCondition(columns: string[], search: string): Condition {
  const needle = new TextEncoder().encode(foldText(search));
  const tests = columns.map((column) => `${CONTAINS}(${asBytes(quote(column))}, ?)`);
  // A long chain of ORs would pass SQLite's limit on the depth of an expression.
  const cases = tests.map((test) => `WHEN ${test} THEN 1`).join(' ');
  return { sql: columns.length > 0 ? `CASE ${cases} END` : '0', parameters: columns.map(() => needle) };
}
