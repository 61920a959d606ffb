import { closeSync, fstatSync, openSync, readFileSync, readSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { externalFolderOf } from '../../store-file/inputs/find-stores.ts';
import type { ExternalFiles } from '../../store-file/store.ts';

function readStart(path: string, limit: number): Uint8Array {
  const descriptor = openSync(path, 'r');
  try {
    const start = new Uint8Array(Math.min(limit, fstatSync(descriptor).size));
    return start.subarray(0, readSync(descriptor, start));
  } finally {
    closeSync(descriptor);
  }
}

export function externalFolderAt(storePath: string): string {
  return join(dirname(storePath), externalFolderOf(basename(storePath)));
}

/** The files in `.<store name>_SUPPORT/_EXTERNAL_DATA`. `storePath` has its links resolved. */
export function externalFilesOf(storePath: string): ExternalFiles {
  const folder = externalFolderAt(storePath);

  /** Names come from the store, so neither `..` nor a link may lead out of the folder. */
  function using<Result>(fileName: string, use: (path: string) => Result): Result | undefined {
    try {
      const path = realpathSync(join(folder, fileName));
      return dirname(path) === folder && statSync(path).isFile() ? use(path) : undefined;
    } catch {
      return undefined;
    }
  }

  return {
    size: (fileName) => using(fileName, (path) => statSync(path).size),
    read: (fileName, limit) =>
      using(fileName, (path) => (limit === undefined ? readFileSync(path) : readStart(path, limit))),
  };
}
