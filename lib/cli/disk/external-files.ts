import { readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, parse } from 'node:path';
import type { ExternalFiles } from '../../store-file/store.ts';

/** The files in `.<store name>_SUPPORT/_EXTERNAL_DATA`. `storePath` has its links resolved. */
export function externalFilesOf(storePath: string): ExternalFiles {
  const { dir, name } = parse(storePath);
  const folder = join(dir, `.${name}_SUPPORT`, '_EXTERNAL_DATA');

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
    read: (fileName) => using(fileName, (path) => readFileSync(path)),
  };
}
