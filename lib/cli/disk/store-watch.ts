import { type Database, firstValue } from '../../store-file/database.ts';
import { StoreError } from '../../store-file/store-error.ts';
import { openNodeDatabase } from './node-database.ts';
import { inspectStoreFiles, type StoreFiles } from './store-files.ts';
import { realPathOf } from './store-on-disk.ts';

/** `opened`: it has gained a -wal, so a warning that it lacks one no longer holds. */
export type StoreChange = 'commit' | 'opened' | 'replaced';

/**
 * Tells whether a store has changed since it was last asked. A -wal is written before its commit can be read, so
 * for one that is in use SQLite is asked, not the file system.
 */
export class StoreWatch {
  #database: Database | undefined;
  #seen: (StoreFiles & { dataVersion: unknown }) | undefined;

  poll(givenPath: string): StoreChange | undefined {
    const path = realPathOf(givenPath);
    const files = inspectStoreFiles(path);
    const { identity, fingerprint, isShared, hasWal } = files;
    const before = this.#seen;
    if (before?.fingerprint !== fingerprint) this.close();
    const dataVersion = isShared ? this.#dataVersion(path) : undefined;
    this.#seen = { ...files, dataVersion };
    if (!before) return undefined;
    if (before.identity !== identity) return 'replaced';
    if (hasWal && !before.hasWal) return 'opened';
    return before.fingerprint !== fingerprint || before.dataVersion !== dataVersion ? 'commit' : undefined;
  }

  close(): void {
    this.#database?.close();
    this.#database = undefined;
  }

  #dataVersion(path: string): unknown {
    try {
      this.#database ??= openNodeDatabase(path, 'shared', 0);
      return firstValue(this.#database, 'PRAGMA data_version');
    } catch (error) {
      if (!(error instanceof StoreError)) throw error;
      this.close();
      return undefined;
    }
  }
}
