import { DatabaseSync } from '@photostructure/sqlite';
import { onTestFinished } from 'vitest';
import { StoreOnDisk } from '../../lib/cli/store-on-disk.ts';
import { createClient } from '../../lib/client/client.ts';
import { createStoreRoutes } from '../../lib/store-file/http/routes.ts';

/** The store-file server in this process, behind the typed client. */
export function clientForStore(path) {
  const store = new StoreOnDisk(path);
  onTestFinished(() => store.close());
  return createClient({ url: 'http://127.0.0.1', fetch: createStoreRoutes([store]).fetch });
}

export function alterStore(path, sql) {
  const database = new DatabaseSync(path);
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
