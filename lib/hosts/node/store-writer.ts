import { accessSync, constants, existsSync, lstatSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { DatabaseSync, type StatementSyncInstance } from '@photostructure/sqlite';
import type { Database } from '../../store/database.ts';
import type { StoreWriter, WriteTimes } from '../../store/http/write-routes.ts';
import { superJournalOf } from '../../store/pages/rollback-journal.ts';
import { withLabels } from '../../store/replies/lookup.ts';
import { RequestError } from '../../store/request-error.ts';
import type { Store } from '../../store/store.ts';
import { reasonOf, StoreError } from '../../store/store-error.ts';
import { type Plan, planBatch } from '../../store/write/batch.ts';
import { NOTIFYING_FUNCTIONS, reasonAgainstWriting } from '../../store/write/refusals.ts';
import { saveChanges, type Transaction } from '../../store/write/save.ts';
import { withOpenFile } from './disk-file.ts';
import { externalFilesOf, externalFolderAt } from './external-files.ts';
import { keptModels } from './kept-models.ts';
import { readRows, withExactNumbers } from './node-database.ts';
import { RememberedStore } from './remembered-store.ts';
import { letSettle, realPathOf, statOf } from './store-files.ts';
import type { StoreAddress, StoreOnDisk } from './store-on-disk.ts';

/**
 * Stands around each write to a store's files. It calls `write` once, when no other process has the store open, or
 * else throws. A RequestError reaches the client as it is.
 */
export type WriteGuard = <Result>(store: StoreAddress, write: () => Result, request: Request) => Promise<Result>;

/** Turns the write routes on. */
export interface WriteOptions extends WriteTimes {
  /** Default: none, for a server that offers writing and leaves all but dry runs to another process. */
  guard?: WriteGuard | undefined;
}

/** For the last reader to let go. A process that keeps the store open never does. */
const BUSY_TIMEOUT_MS = 2000;
/** A batch of more rows is not worked out a second time if the files have not changed. */
const MAX_REPLANNED_ROWS = 200;

function explain(cause: unknown, path: string): unknown {
  if (cause instanceof RequestError || cause instanceof StoreError) return cause;
  const [reason, name] = [reasonOf(cause), basename(path)];
  if (reason.includes('database is locked'))
    return new RequestError('store_in_use', `Another program has ${name} open, so nothing was written. Quit it first.`);
  if (reason.includes('UNIQUE constraint failed'))
    return new RequestError('validation_failed', 'Another record has the same values for a uniqueness constraint');
  return new RequestError('internal', `Cannot write ${name}: ${reason}. Nothing was changed.`);
}

/** The only connection that can write a user's file. As a reader's, it has the file only while that is attached. */
class WritingConnection {
  readonly #path: string;
  readonly #connection = new DatabaseSync(':memory:', { timeout: BUSY_TIMEOUT_MS, defensive: true });
  readonly #remembered: RememberedStore;

  constructor({ path, modelsPath }: StoreAddress) {
    const connection = this.#connection;
    this.#path = realPathOf(path);
    // The only triggers that a write may reach are Core Data's own, and they call these.
    for (const name of NOTIFYING_FUNCTIONS) connection.function(name, { varargs: true }, () => null);
    const unavailable = () => {
      throw new Error('A write has no need of this.');
    };
    const database: Database = {
      ...{ schemaName: 'store', files: unavailable, connect: unavailable, close: unavailable },
      all: (sql, parameters) => readRows(connection, sql, parameters),
      defineFunction: (name, body) => connection.function(name, { deterministic: true, directOnly: true }, body),
    };
    this.#remembered = new RememberedStore(database, externalFilesOf(this.#path), keptModels(modelsPath));
  }

  /** `plan` is called under the lock, and can ask for the store as it is then. @throws RequestError, StoreError */
  write(plan: (store: () => Store) => Plan): Plan {
    const [connection, path] = [this.#connection, this.#path];
    const wal = statOf(`${path}-wal`);
    const files = new ExternalChanges(path);
    let isAttached = false;
    try {
      connection.prepare('ATTACH ? AS store').run(`${pathToFileURL(path).href}?mode=rw`);
      isAttached = true;
      // In WAL mode, only this mode's lock is refused while another connection merely has the store open.
      connection.exec('PRAGMA store.synchronous = FULL; PRAGMA store.locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE');
      const made = plan(() => this.#remembered.at(undefined, undefined));
      if (made.changes) saveChanges(made.store, made.changes, this.#transaction(files));
      connection.exec('COMMIT');
      files.keep();
      return made;
    } catch (cause) {
      if (connection.isTransaction) connection.exec('ROLLBACK');
      files.takeBack();
      throw explain(cause, path);
    } finally {
      if (isAttached) connection.exec('DETACH store');
      // SQLite has folded the -wal in and removed it. Apple's leaves an empty one, and a store without looks incomplete.
      if (wal) quietly(() => writeFileSync(`${path}-wal`, '', { flag: 'wx', mode: Number(wal.mode) }));
    }
  }

  #transaction(files: ExternalChanges): Transaction {
    const statements = new Map<string, StatementSyncInstance>();
    return {
      run: (...given) => {
        const [sql, parameters] = withExactNumbers(...given);
        const statement = statements.get(sql) ?? this.#connection.prepare(sql);
        statements.set(sql, statement);
        statement.run(...parameters);
      },
      addExternalFile: (name, bytes) => files.add(name, bytes),
      removeExternalFile: (name) => files.remove(name),
    };
  }

  close(): void {
    this.#connection.close();
  }
}

/** For tidying up, whose failure must not hide what became of the write. */
function quietly(work: () => void): void {
  try {
    work();
  } catch {
    // At worst a file is left over.
  }
}

/** New files are whole before the commit, and old ones go after it. So a crash leaves at worst a file too many. */
class ExternalChanges {
  readonly #storePath: string;
  readonly #folder: string;
  #added: string[] = [];
  readonly #removed: string[] = [];

  constructor(storePath: string) {
    this.#storePath = storePath;
    this.#folder = externalFolderAt(storePath);
  }

  add(name: string, bytes: Uint8Array): void {
    for (const folder of [dirname(this.#folder), this.#folder]) {
      const stats = lstatSync(folder, { throwIfNoEntry: false });
      if (!stats) mkdirSync(folder);
      else if (!stats.isDirectory()) throw new Error(`${folder} is no plain folder`);
    }
    this.#added.push(name);
    writeFileSync(join(this.#folder, name), bytes, { flag: 'wx', flush: true });
  }

  remove(name: string): void {
    // Names come from the store, and this finds only a plain file in that very folder.
    if (externalFilesOf(this.#storePath).size(name) !== undefined) this.#removed.push(name);
  }

  keep(): void {
    this.#added = [];
    for (const name of this.#removed) quietly(() => rmSync(join(this.#folder, name)));
  }

  takeBack(): void {
    for (const name of this.#added) quietly(() => rmSync(join(this.#folder, name)));
  }
}

/** The same for as long as nothing is committed. It opens no file, since closing one would drop SQLite's locks. */
function stampOfStore(path: string): string | undefined {
  const stats = [path, `${path}-wal`, `${path}-journal`].map(statOf).filter((each) => each?.size);
  // A file system that counts whole seconds cannot tell.
  if (stats.some((each) => each && each.mtimeNs % 1_000_000_000n === 0n)) return undefined;
  return stats.map((each) => [each?.ino, each?.size, each?.mtimeNs]).join(' ');
}

function reasonAgainst(source: StoreOnDisk): string | undefined {
  const { path, isUnpacked } = source.address;
  const name = basename(path);
  if (isUnpacked)
    return `${name} is read from a copy, as in a zip or a snapshot. Only a store in a folder can be edited.`;
  try {
    for (const each of [path, dirname(path)]) accessSync(each, constants.W_OK);
    // SQLite would undo it, and then delete whichever file it names.
    if (existsSync(`${path}-journal`) && withOpenFile(`${path}-journal`, superJournalOf) !== undefined)
      return `${name}-journal holds an unfinished change to several files. Let its app open the store first.`;
    const cut = `${name}-wal is cut short or damaged, and a write would lose the rest of it for good.`;
    return source.read(reasonAgainstWriting) ?? (source.isWalCut ? cut : undefined);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EACCES' || code === 'EROFS' || code === 'EPERM') return `You may not write ${name}, or its folder.`;
    // One that cannot be read just now says so when it is asked for something.
    if (error instanceof StoreError || code === 'ENOENT') return undefined;
    throw error;
  }
}

export interface DiskWriter extends StoreWriter {
  /** Lets go of what it keeps for the stores that it has written. It can still be used. */
  forget(): void;
}

/** Its sources must be stores on disk. */
export function createStoreWriter({ guard }: WriteOptions): DiskWriter {
  const connections = new Map<string, WritingConnection>();

  function save(source: StoreOnDisk, plan: (store: () => Store) => Plan): Plan {
    const key = JSON.stringify(source.address);
    const connection = connections.get(key) ?? new WritingConnection(source.address);
    connections.set(key, connection);
    source.release();
    return connection.write(plan);
  }

  return {
    reasonAgainst: (source) => reasonAgainst(source as StoreOnDisk),

    async write(given, { batch, labels, ...options }, request) {
      const source = given as StoreOnDisk;
      const path = realPathOf(source.address.path);
      const planOn = (store: Store) => planBatch(withLabels(store, labels), batch, options);
      const isLarge = batch.rows.length > MAX_REPLANNED_ROWS && !options.dryRun;
      for (const each of isLarge ? [path, `${path}-wal`] : []) letSettle(each);
      const stamp = isLarge ? stampOfStore(path) : undefined;
      // First as a reader, so that no app is quit and no snapshot taken for a write that fails or changes nothing.
      const first = source.read(planOn);
      if (!first.changes) return first;
      if (!guard) throw new RequestError('read_only', 'This process does not write. Nothing was changed.');
      const plan = (store: () => Store) =>
        stamp !== undefined && stamp === stampOfStore(path) ? first : planOn(store());
      return guard(source.address, () => save(source, plan), request);
    },

    forget() {
      for (const connection of connections.values()) connection.close();
      connections.clear();
    },
  };
}
