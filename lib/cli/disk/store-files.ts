import { type BigIntStats, closeSync, openSync, readSync, statSync } from 'node:fs';
import { HEADER_BYTES, WAL_HEADER_BYTES } from '../../store-file/inputs/file-header.ts';

/** A writer makes a commit readable by changing these first bytes of the -shm: sqlite.org/walformat.html, 2.1. */
const INDEX_HEADER_BYTES = 48;

/** What a store's three files show of themselves without SQLite, and so without a lock. */
export interface StoreFiles {
  /** Differs once another file has taken the store's place. Undefined while there is none. */
  identity: string | undefined;
  hasWal: boolean;
  hasWalPages: boolean;
  /** Both side files are there, so SQLite's locks work. */
  isShared: boolean;
  /** Changes once a commit can be read. */
  lastCommit: string;
  /** Changes with every write, committed or not. While it stays, so does every answer. */
  lastWrite: string;
}

/** Undefined if there is no such file, or it cannot be reached. */
export function statOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true, throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Zero for a file that is not there. */
export const sizeOfFile = (path: string) => Number(statOf(path)?.size ?? 0);

const stampOf = (stats: BigIntStats | undefined) => [stats?.ino, stats?.size, stats?.mtimeNs];

function inspect(path: string, startOf: (path: string, length: number) => string): StoreFiles {
  const file = statOf(path);
  const wal = statOf(`${path}-wal`);
  const shm = statOf(`${path}-shm`);
  const hasWalPages = wal !== undefined && wal.size > WAL_HEADER_BYTES;
  const isShared = hasWalPages && shm?.isFile() === true;
  // The header counts the commits made without a -wal, however coarse the file system's clock is.
  const ofFile = file?.isFile() && [...stampOf(file), file.ctimeNs, startOf(path, HEADER_BYTES)];
  const ofWal = hasWalPages && stampOf(wal);
  const ofIndex = isShared && [wal.ino, shm.ino, startOf(`${path}-shm`, INDEX_HEADER_BYTES)];
  return {
    identity: file && `${path} ${file.ino}`,
    hasWal: wal !== undefined,
    hasWalPages,
    isShared,
    lastCommit: [path, ofFile, ofIndex || ofWal].join(' '),
    lastWrite: [path, ofFile, ofIndex, ofWal].join(' '),
  };
}

/**
 * Gives `work` a way to look at the files as often as it likes. Closing any descriptor of a file drops all of the
 * process's locks on it, SQLite's among them, so none is closed until `work` has ended.
 */
export function inspectingStoreFiles<Result>(path: string, work: (look: () => StoreFiles) => Result): Result {
  const descriptors: number[] = [];

  function startOf(file: string, length: number): string {
    try {
      const descriptor = openSync(file, 'r');
      descriptors.push(descriptor);
      const start = Buffer.alloc(length);
      return start.toString('hex', 0, readSync(descriptor, start));
    } catch {
      // Reading the store says what is wrong with it.
      return '';
    }
  }

  try {
    return work(() => inspect(path, startOf));
  } finally {
    for (const descriptor of descriptors) closeSync(descriptor);
  }
}
