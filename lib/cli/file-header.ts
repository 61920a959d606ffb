import { closeSync, openSync, readSync } from 'node:fs';
import { StoreError } from '../store-file/store-error.ts';

const SQLITE_MAGIC = 'SQLite format 3\0';
const WRITE_VERSION_OFFSET = 18;
const WAL_VERSION = 2;

const REASONS: Record<string, string> = {
  ENOENT: 'There is no such file.',
  ENOTDIR: 'There is no such file.',
  EACCES: 'You do not have permission to read it.',
  EPERM: 'You do not have permission to read it.',
  EISDIR: 'It is a folder. Name the store file in it, which usually ends in .sqlite or .store.',
};

function readStart(path: string): Buffer {
  const start = Buffer.alloc(WRITE_VERSION_OFFSET + 1);
  try {
    const descriptor = openSync(path, 'r');
    try {
      return start.subarray(0, readSync(descriptor, start));
    } finally {
      closeSync(descriptor);
    }
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    throw new StoreError(REASONS[code] ?? message, { cause });
  }
}

/**
 * Call this only while the process has no SQLite connection to the file:
 * closing any descriptor of a file drops all of the process's locks on it.
 */
export function readFileHeader(path: string): { isWalMode: boolean } {
  const start = readStart(path);
  if (start.length === 0) throw new StoreError('The file is empty.');
  if (start.toString('latin1', 0, SQLITE_MAGIC.length) === SQLITE_MAGIC) {
    return { isWalMode: start[WRITE_VERSION_OFFSET] === WAL_VERSION };
  }
  if (/-(wal|shm)$/.test(path))
    throw new StoreError('This is a side file. Name the store beside it, without -wal or -shm.');
  throw new StoreError('It is not a SQLite file. It may be encrypted, or a binary or XML store.');
}
