import { createHash } from 'node:crypto';
import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, parse, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { StoreSource } from '../store-file/http/routes.ts';
import { openStore, type Store } from '../store-file/store.ts';
import { externalFilesOf } from './external-files.ts';
import { readFileHeader } from './file-header.ts';
import { type NodeDatabase, openNodeDatabase } from './node-database.ts';

interface Connection {
  database: NodeDatabase;
  lacksWal: boolean;
  fingerprint: string;
  /** The store as it was laid out at `schemaVersion`. */
  mapped?: { schemaVersion: string; store: Store };
}

/** A store file that may be in use, migrated or replaced while it is served. It is never written. */
export class StoreOnDisk implements StoreSource {
  readonly name: string;
  readonly location: string;
  readonly id: string;
  readonly #path: string;
  #connection: Connection | undefined;

  /** @throws StoreError */
  constructor(path: string) {
    // SQLite looks for the -wal beside the real file.
    this.#path = existsSync(path) ? realpathSync(path) : resolve(path);
    this.name = parse(this.#path).name;
    this.location = pathToFileURL(this.#path).href;
    // Not the store's UUID, which copies share and a reinstall changes.
    this.id = `file-${createHash('sha256').update(this.#path).digest('hex').slice(0, 16)}`;
    try {
      this.read(() => {});
    } catch (error) {
      this.close();
      throw error;
    }
  }

  warnings(): string[] {
    if (!this.#connection?.lacksWal || existsSync(`${this.#path}-wal`)) return [];
    const file = basename(this.#path);
    return [`${file} has no ${file}-wal beside it. If there was one where it came from, rows may be missing.`];
  }

  read<Result>(work: (store: Store) => Result): Result {
    const connection = this.#connect();
    const { database } = connection;
    database.all('BEGIN');
    try {
      const schemaVersion = String(database.all('PRAGMA schema_version'));
      if (connection.mapped?.schemaVersion !== schemaVersion) {
        connection.mapped = { schemaVersion, store: openStore(database, externalFilesOf(this.#path)) };
      }
      return work(connection.mapped.store);
    } finally {
      this.#endTransaction(database);
    }
  }

  close(): void {
    this.#connection?.database.close();
    this.#connection = undefined;
  }

  /** An open read would keep the app from checkpointing, so it ends even if that takes closing the file. */
  #endTransaction(database: NodeDatabase): void {
    try {
      database.all('ROLLBACK');
    } catch {
      this.close();
    }
  }

  /** Changes whenever an open connection could give stale answers. SQLite itself notices commits to a -wal. */
  #fingerprint(): string {
    const [file, wal] = [this.#path, `${this.#path}-wal`].map((path) =>
      existsSync(path) ? statSync(path) : undefined,
    );
    return [file?.ino, file?.size, file?.mtimeMs, wal?.ino].join();
  }

  #connect(): Connection {
    const fingerprint = this.#fingerprint();
    if (this.#connection?.fingerprint === fingerprint) return this.#connection;
    this.close();
    // Without a -wal no app has the store open, and an ordinary connection would create side files.
    const lacksWal = readFileHeader(this.#path).isWalMode && !existsSync(`${this.#path}-wal`);
    this.#connection = { database: openNodeDatabase(this.#path, { immutable: lacksWal }), lacksWal, fingerprint };
    return this.#connection;
  }
}
