import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { zipSync } from 'fflate';
import { scratchFolder, scratchStore } from './servers.ts';
import { ADD_TAG, alterStore, entity, openAsApp } from './store-client.ts';

const SUPPORT = 'AppData/Library/Application Support';
const EXTERNAL_NAME = '0B1E7C55-3A57-4C0E-9D0A-6F2B1E0C4A11';
export const PHOTO_TEXT = 'the bytes of a photo';

/** The sample with an eighth tag that is only in its -wal, by suffix. */
export function storeWithWal() {
  const path = scratchStore();
  openAsApp(path).exec(ADD_TAG);
  return { '': readFileSync(path), '-wal': readFileSync(`${path}-wal`), '-shm': readFileSync(`${path}-shm`) };
}

/** An app's files by path: two stores, one with a -wal and one with an external file, among files that are neither. */
export function appFiles() {
  const photos = scratchStore({
    entities: [entity('Photo', { image: { type: 'Binary', externalStorage: true } })],
    objects: [{ key: 'a', entity: 'Photo', attrs: {} }],
  });
  alterStore(photos, `UPDATE ZPHOTO SET ZIMAGE = x'02${Buffer.from(EXTERNAL_NAME).toString('hex')}00'`);
  const library = Object.entries(storeWithWal()).map(([suffix, bytes]) => [
    `${SUPPORT}/Café #1.sqlite${suffix}`,
    bytes,
  ]);
  return {
    ...Object.fromEntries(library),
    [`${SUPPORT}/photos`]: readFileSync(photos),
    [`${SUPPORT}/.photos_SUPPORT/_EXTERNAL_DATA/${EXTERNAL_NAME}`]: Buffer.from(PHOTO_TEXT),
    'AppData/Library/Caches/Cache.db': readFileSync(
      alterStore(join(scratchFolder(), 'plain'), 'CREATE TABLE cached (url)'),
    ),
    'AppData/Documents/notes.txt': Buffer.from('no store'),
  };
}

/** An app's own store, `Model`, among stores that its frameworks keep, all of which sort before it. */
export function filesWithSideStores() {
  const side = readFileSync(scratchStore({ entities: [entity('Tip')], objects: [] }));
  return {
    'Library/Application Support/.tipkit/tips-store.db': side,
    'Library/Caches/Images.sqlite': side,
    'Library/Import/tmp/Staging.sqlite': side,
    'Library/Private Documents/Model.sqlite': readFileSync(scratchStore()),
  };
}

/** The main file of a store that was never checkpointed, which is one page with no tables. */
export const uncheckpointedFile = () =>
  readFileSync(alterStore(join(scratchFolder(), 'new'), 'PRAGMA journal_mode = WAL'));

export function writeFiles(folder, files) {
  for (const [path, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), bytes);
  }
  return folder;
}

export const writeScratchFile = (name, bytes) => join(writeFiles(scratchFolder(), { [name]: bytes }), name);

/** Calls `change` with the offset of each header of a zip that begins with `signature`. */
export function patchHeaders(zip, signature, change) {
  for (let at = zip.indexOf(signature); at >= 0; at = zip.indexOf(signature, at + 1)) change(at);
  return zip;
}

/** As Finder writes one: accents decomposed, no flag for UTF-8, and a metadata twin for each file. */
export function finderZip(top, files) {
  const entries = Object.entries(files).flatMap(([path, bytes]) => [
    [`${top}/${path}`.normalize('NFD'), bytes],
    [`__MACOSX/${top}/${path.replace(/[^/]+$/, '._$&')}`.normalize('NFD'), Buffer.from('\0\x05\x16\x07')],
  ]);
  const zip = Buffer.from(zipSync(Object.fromEntries(entries)));
  const clearFlags = (offset) => (at) => zip.writeUInt16LE(0, at + offset);
  patchHeaders(zip, 'PK\x03\x04', clearFlags(6));
  return patchHeaders(zip, 'PK\x01\x02', clearFlags(8));
}
