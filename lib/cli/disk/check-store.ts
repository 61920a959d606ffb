import { isCoreData } from '../../store-file/layout/registry.ts';
import { readSchema } from '../../store-file/layout/schema.ts';
import { LockedStoreError, PlainDatabaseError, StoreError } from '../../store-file/store-error.ts';
import { createNodeDatabase } from './node-database.ts';
import type { Scratch } from './scratch.ts';
import { StoreOnDisk } from './store-on-disk.ts';

/** Judges by the main file alone, which takes no lock. It may be half written, or have all its tables in its -wal. */
function isPlainDatabase(path: string): boolean {
  const database = createNodeDatabase();
  try {
    database.attach(path, 'immutable');
    const schema = readSchema(database);
    return schema.size > 0 && !isCoreData(schema);
  } catch (error) {
    if (error instanceof StoreError) return error instanceof PlainDatabaseError;
    throw error;
  } finally {
    database.close();
  }
}

/** @throws StoreError unless the file opens as a store, or may do so once its app unlocks it */
export function checkStore(path: string, scratch: Scratch): void {
  const store = new StoreOnDisk({ name: '', path, location: '' }, scratch);
  try {
    store.read(() => {});
  } catch (error) {
    if (!(error instanceof LockedStoreError)) throw error;
    if (isPlainDatabase(path)) throw new PlainDatabaseError();
  } finally {
    store.close();
  }
}
