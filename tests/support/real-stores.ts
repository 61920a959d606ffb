import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { REAL_STORES_FOLDER } from '../../scripts/paths.ts';
import { scratchFolder } from './servers.ts';
import { clientForStore } from './store-client.ts';

const manifest = join(REAL_STORES_FOLDER, 'manifest.json');

export const REAL_STORES = existsSync(manifest) ? JSON.parse(readFileSync(manifest, 'utf8')) : [];

/** SQLite can rewrite a store that it opens, so tests work on a copy. */
export function copyOf({ name, store }, storeName = store) {
  const folder = scratchFolder();
  for (const file of readdirSync(join(REAL_STORES_FOLDER, name)))
    writeFileSync(join(folder, file.replace(store, storeName)), readFileSync(join(REAL_STORES_FOLDER, name, file)));
  return { folder, path: join(folder, storeName) };
}

/** For a test that only reads, and reads much. */
export const clientForCopyOf = (entry) => clientForStore(copyOf(entry).path, { isUnpacked: true });
