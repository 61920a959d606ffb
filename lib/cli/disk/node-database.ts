import { pathToFileURL } from 'node:url';
import { DatabaseSync } from '@photostructure/sqlite';
import { type Database, SAFETY_PRAGMAS, type SqlValue } from '../../store-file/database.ts';
import { reportingFailure } from '../../store-file/store-error.ts';

const BUSY_TIMEOUT_MS = 2000;

/**
 * Writes to none of the store's files, not even the -shm, so a store in WAL mode must have one. An `immutable` file
 * is read without locks or side files, which is right only while nothing writes it. A `copy` is ours to write beside.
 */
export type Access = 'shared' | 'immutable' | 'copy';

const PARAMETERS: Record<Access, string> = { shared: '&readonly_shm=1', immutable: '&immutable=1', copy: '' };

export function openNodeDatabase(path: string, access: Access, timeout = BUSY_TIMEOUT_MS): Database {
  const location = `${pathToFileURL(path).href}?mode=ro${PARAMETERS[access]}`;
  const database = reportingFailure(() => new DatabaseSync(location, { readOnly: true, timeout }));
  // A second thread sorts one part of a large table while the first reads the next.
  reportingFailure(() => database.exec(`${SAFETY_PRAGMAS}; PRAGMA threads = 2`));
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
