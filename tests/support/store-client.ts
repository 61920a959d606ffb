import { DatabaseSync } from '@photostructure/sqlite';
import { onTestFinished } from 'vitest';
import { createClient } from '../../lib/client/client.ts';
import { createScratch } from '../../lib/hosts/node/scratch.ts';
import { StoreOnDisk } from '../../lib/hosts/node/store-on-disk.ts';
import { createStoreWriter } from '../../lib/hosts/node/store-writer.ts';
import { createStoreRoutes } from '../../lib/store/http/routes.ts';
import { createWriting } from '../../lib/store/http/write-routes.ts';

const scratch = createScratch();

/** `more` adds to the store's address. */
export function sourceForStore(path, name = 'Test', more = {}) {
  const store = new StoreOnDisk({ name, path, location: path, ...more }, scratch);
  onTestFinished(() => store.close());
  return store;
}

/**
 * The store-file server in this process, behind the typed client. A store that `isUnpacked` stays open between reads,
 * as one from a zip does, which saves reading a large schema for each of thousands.
 */
export function clientForStore(path, { isUnpacked = false } = {}) {
  const source = sourceForStore(path, 'Test', { isUnpacked });
  const routes = createStoreRoutes([source], { app: { id: 'test', name: 'Test', device: 'Store file' } });
  return createClient({ url: 'http://127.0.0.1', fetch: routes.fetch });
}

/** The same with its write routes, and nothing around a write. */
export function writingClientFor(
  path,
  { guard = async (_store, write, _request?) => write(), modelsPath = undefined } = {},
) {
  const writer = createStoreWriter({ guard });
  onTestFinished(() => writer.forget());
  const facts = { app: { id: 'test', name: 'Test', device: 'Store file' } };
  const routes = createStoreRoutes([sourceForStore(path, 'Test', { modelsPath })], facts, createWriting(writer));
  return createClient({ url: 'http://127.0.0.1', fetch: routes.fetch, timeoutMs: 60_000 });
}

/** Rows as arrays. Unlike a connection of its own, this leaves the file closed, so that it can be written next. */
export const rowsIn = (path, sql) =>
  sourceForStore(path).read(({ database }) =>
    database.all(sql).map((row) => row.map((value) => (typeof value === 'bigint' ? Number(value) : value))),
  );

/** Holds a store open as an app does, with its commits still in the -wal. */
export function openAsApp(path) {
  const database = new DatabaseSync(path);
  database.exec('PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 0');
  onTestFinished(() => {
    if (database.isOpen) database.close();
  });
  return database;
}

export const ADD_TAG = "INSERT INTO ZTAG (Z_ENT, ZNAME) SELECT Z_ENT, 'new' FROM ZTAG LIMIT 1";

export function alterStore(path, sql) {
  // A server may be in the middle of a query, which a writer waits for.
  const database = new DatabaseSync(path, { defensive: false, timeout: 10_000 });
  database.exec(sql);
  database.close();
  return path;
}

export const entity = (name, attributes = {}, more = {}) => ({
  name,
  attributes: Object.entries(attributes).map(([key, type]) => ({
    name: key,
    optional: true,
    ...(typeof type === 'string' ? { type } : type),
  })),
  relationships: [],
  ...more,
});
