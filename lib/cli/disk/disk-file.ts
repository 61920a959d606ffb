import { closeSync, openSync, readSync, type Stats, statfsSync, statSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { HEADER_BYTES } from '../../store-file/inputs/file-header.ts';
import type { InputFile } from '../../store-file/inputs/find-stores.ts';
import { StoreError } from '../../store-file/store-error.ts';

const MAX_FOLDER_ENTRIES = 500_000;
const NO_PERMISSION = 'You do not have permission to read it.';
const REASONS: Record<string, string> = {
  ENOENT: 'There is no such file.',
  ENOTDIR: 'There is no such file.',
  EACCES: NO_PERMISSION,
  EPERM: `${NO_PERMISSION} On a Mac, your terminal may need Full Disk Access.`,
};

export interface DiskFile extends InputFile {
  /** As the system spells it. */
  nativePath: string;
}

function diskError(cause: unknown): StoreError {
  const { code = '', errno = 0, message } = cause as NodeJS.ErrnoException;
  // Node's own message repeats the path, which whoever reports the error has given already.
  const [, reason = message] = getSystemErrorMap().get(errno) ?? [];
  return new StoreError(REASONS[code] ?? `${reason.charAt(0).toUpperCase()}${reason.slice(1)}.`, { cause });
}

/** Runs calls into the file system, and puts their failures into our words. */
export function onDisk<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (cause) {
    throw diskError(cause);
  }
}

/** Closing any descriptor of a file drops all of the process's locks on it, so call this between reads only. */
export function readStart(path: string): Uint8Array {
  return onDisk(() => {
    const start = new Uint8Array(HEADER_BYTES);
    const descriptor = openSync(path, 'r');
    try {
      return start.subarray(0, readSync(descriptor, start));
    } finally {
      closeSync(descriptor);
    }
  });
}

export function freeBytesIn(folder: string): number {
  const { bavail, bsize } = statfsSync(folder);
  return bavail * bsize;
}

export function diskFile(nativePath: string, { size }: Stats = onDisk(() => statSync(nativePath))): DiskFile {
  return { nativePath, path: nativePath.replaceAll(sep, '/'), size, readStart: async () => readStart(nativePath) };
}

/** Every file below a folder. Links to folders are not followed, and what cannot be read is passed over. */
export async function filesBelow(root: string): Promise<DiskFile[]> {
  const files: DiskFile[] = [];
  const folders = [root];
  for (const folder of folders) {
    const entries = await readdir(folder, { withFileTypes: true }).catch((error: unknown) =>
      folder === root ? Promise.reject(diskError(error)) : [],
    );
    const visits = entries.map(async (entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return folders.push(path);
      const stats = await stat(path).catch(() => undefined);
      return stats?.isFile() && files.push(diskFile(path, stats));
    });
    await Promise.all(visits);
    if (files.length + folders.length > MAX_FOLDER_ENTRIES) {
      throw new StoreError('It holds too many files to search. Name the store, or a folder nearer to it.');
    }
  }
  return files;
}
