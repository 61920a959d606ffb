import { pathToFileURL } from 'node:url';
import { DatabaseSync } from '@photostructure/sqlite';
import type { Database, SqlValue } from '../store-file/database.ts';
import { StoreError } from '../store-file/store-error.ts';

export interface NodeDatabase extends Database {
  close(): void;
}

const BUSY_TIMEOUT_MS = 2000;

function reportingFailure<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new StoreError(`SQLite cannot read the store: ${reason}.`, { cause });
  }
}

/** Read-only. An `immutable` file is read without locks or side files, which is right only while nothing writes it. */
export function openNodeDatabase(path: string, { immutable }: { immutable: boolean }): NodeDatabase {
  const location = `${pathToFileURL(path).href}?mode=ro${immutable ? '&immutable=1' : ''}`;
  const database = reportingFailure(() => new DatabaseSync(location, { readOnly: true, timeout: BUSY_TIMEOUT_MS }));
  reportingFailure(() => database.exec('PRAGMA trusted_schema = OFF; PRAGMA query_only = ON'));
  return {
    all: (sql, parameters = []) =>
      reportingFailure(() => {
        const statement = database.prepare(sql);
        statement.setReturnArrays(true);
        statement.setReadBigInts(true);
        return statement.all(...parameters) as SqlValue[][];
      }),
    defineFunction: (name, body) => database.function(name, { deterministic: true, directOnly: true }, body),
    close: () => database.close(),
  };
}
