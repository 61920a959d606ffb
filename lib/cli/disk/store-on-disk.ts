import { constants, copyFileSync, existsSync, realpathSync, rmSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type Database, firstValue } from '../../store-file/database.ts';
import { type Header, readHeader } from '../../store-file/inputs/file-header.ts';
import { openStore, type Store } from '../../store-file/store.ts';
import { StoreError } from '../../store-file/store-error.ts';
import type { StoreSource } from '../../store-file/store-source.ts';
import { onDisk, readStart } from './disk-file.ts';
import { externalFilesOf } from './external-files.ts';
import { openNodeDatabase } from './node-database.ts';
import type { Scratch } from './scratch.ts';
import { inspectStoreFiles, type StoreFiles } from './store-files.ts';

const MAX_ATTEMPTS = 4;

export interface StoreAddress {
  /** The context's name. */
  name: string;
  path: string;
  /** The URL that users know it by, which for an unpacked store is inside its zip. */
  location: string;
}

interface Connection {
  database: Database;
  header: Header;
  fingerprint: string;
  /** No lock keeps an app from changing the file in the middle of a read. */
  isUnlocked: boolean;
  copyFolder?: string;
  mapped?: { store: Store; schemaVersion: unknown; dataVersion: unknown };
}

/** SQLite looks for the -wal beside the real file. */
export const realPathOf = (path: string) => (existsSync(path) ? realpathSync(path) : path);

/** A store file that may be in use, migrated or replaced while it is served. None of its files is ever written. */
export class StoreOnDisk implements StoreSource {
  readonly name: string;
  readonly location: string;
  readonly #path: string;
  readonly #scratch: Scratch;
  #connection: Connection | undefined;

  constructor({ name, path, location }: StoreAddress, scratch: Scratch) {
    this.name = name;
    this.location = location;
    this.#path = realPathOf(path);
    this.#scratch = scratch;
  }

  get lacksWal(): boolean {
    return Boolean(this.#connection?.header.isWalMode) && !inspectStoreFiles(this.#path).hasWal;
  }

  /** @throws StoreError */
  read<Result>(work: (store: Store) => Result): Result {
    for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
      const connection = this.#connect();
      const hasChanged = () => inspectStoreFiles(this.#path).fingerprint !== connection.fingerprint;
      try {
        const result = this.#inTransaction(connection, work);
        if (!connection.isUnlocked || !hasChanged()) return result;
      } catch (error) {
        if (!(error instanceof StoreError)) throw error;
        this.close();
        if (!hasChanged()) throw connection.header.truncation ?? error;
      }
    }
    throw new StoreError('The file keeps changing while it is read. Try again.');
  }

  close(): void {
    const { database, copyFolder } = this.#connection ?? {};
    this.#connection = undefined;
    database?.close();
    if (copyFolder) rmSync(copyFolder, { recursive: true, force: true });
  }

  #inTransaction<Result>(connection: Connection, work: (store: Store) => Result): Result {
    const { database } = connection;
    database.all('BEGIN');
    try {
      const [schemaVersion, dataVersion] = ['schema', 'data'].map((kind) =>
        firstValue(database, `PRAGMA ${kind}_version`),
      );
      const known = connection.mapped;
      const store =
        known && known.schemaVersion === schemaVersion ? known.store : openStore(database, externalFilesOf(this.#path));
      if (known?.dataVersion !== dataVersion) store.cache.clear();
      connection.mapped = { store, schemaVersion, dataVersion };
      return work(store);
    } finally {
      this.#endTransaction(database);
    }
  }

  /** An open read would keep the app from checkpointing, so it ends even if that takes closing the file. */
  #endTransaction(database: Database): void {
    try {
      database.all('ROLLBACK');
    } catch {
      this.close();
    }
  }

  #connect(): Connection {
    const files = inspectStoreFiles(this.#path);
    if (this.#connection?.fingerprint !== files.fingerprint) {
      this.close();
      this.#connection = this.#open(files);
    }
    return this.#connection;
  }

  #open({ fingerprint, hasWalPages, isShared }: StoreFiles): Connection {
    const path = this.#path;
    const header = readHeader(readStart(path), onDisk(() => statSync(path)).size, basename(path));
    if (hasWalPages && !isShared) {
      // Reading a -wal takes a -shm, and making one would add to the user's folder, which may be read-only.
      const copyFolder = this.#scratch.newFolder();
      const copy = join(copyFolder, 'copy');
      for (const suffix of ['', '-wal'])
        onDisk(() => copyFileSync(path + suffix, copy + suffix, constants.COPYFILE_FICLONE));
      return { database: openNodeDatabase(copy, 'copy'), header, fingerprint, isUnlocked: true, copyFolder };
    }
    // With no pages in a -wal the file is whole, and an ordinary connection would create side files.
    const isUnlocked = header.isWalMode && !hasWalPages;
    return { database: openNodeDatabase(path, isUnlocked ? 'immutable' : 'shared'), header, fingerprint, isUnlocked };
  }
}

/** @throws StoreError unless the file opens as a store */
export function checkStore(path: string, scratch: Scratch): void {
  const store = new StoreOnDisk({ name: '', path, location: '' }, scratch);
  try {
    store.read(() => {});
  } finally {
    store.close();
  }
}
