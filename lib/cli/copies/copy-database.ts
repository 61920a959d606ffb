import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { readHeader, WAL_HEADER_BYTES } from '../../store-file/inputs/file-header.ts';
import { StoreError } from '../../store-file/store-error.ts';
import { onDisk, readStart } from '../disk/disk-file.ts';
import type { Scratch } from '../disk/scratch.ts';
import { inspectingStoreFiles, sizeOfFile } from '../disk/store-files.ts';
import { StoreOnDisk } from '../disk/store-on-disk.ts';
import { type FileCopier, letSettle, pause } from './file-copier.ts';

const ATTEMPTS = 4;
const RETRY_MS = 5;

/** SQLite locks neither a -wal nor a -journal, so these can be opened and closed at any time. */
function startOfSideFile(path: string, length: number): string {
  try {
    return Buffer.from(readStart(path).subarray(0, length)).toString('hex');
  } catch {
    return '';
  }
}

/** A journal gets its first byte before its transaction writes to the store's file. */
const isMidTransaction = (path: string) => !['', '00'].includes(startOfSideFile(`${path}-journal`, 1));

interface Copying {
  from: string;
  to: string;
  copier: FileCopier;
}

/** Gives whether the copy is certainly one committed state. */
function attempt({ from, to, copier }: Copying, isLocked: boolean): boolean {
  return inspectingStoreFiles(from, (look) => {
    const before = look();
    const walHeader = startOfSideFile(`${from}-wal`, WAL_HEADER_BYTES);
    if (!before.hasWalPages) letSettle(from);
    if (!isLocked && isMidTransaction(from)) return false;
    // This closes the file, and so drops a lock on it, but only once it is copied. Those on the -shm stay.
    if (!copier.copy(from, to)) return false;
    if (!before.hasWal) copier.remove(`${to}-wal`);
    else if (!copier.copy(`${from}-wal`, `${to}-wal`)) return false;
    // A checkpoint may have torn the file, but only with pages that the -wal has, until that starts again with new salts.
    if (before.hasWalPages) {
      const isSameWal = walHeader !== '' && walHeader === startOfSideFile(`${from}-wal`, WAL_HEADER_BYTES);
      return isSameWal && look().identity === before.identity;
    }
    return isLocked || (!isMidTransaction(from) && look().lastWrite === before.lastWrite);
  });
}

/**
 * Copies one committed state of a store that may be in use. It takes no lock, and checks afterwards that nothing
 * spoilt the copy. Only if the app writes too often for that does it take a reader's lock. @throws StoreError
 */
export function copyDatabase(copying: Copying, scratch: Scratch): void {
  const { from } = copying;
  for (let count = 0; count < ATTEMPTS; count++) {
    readHeader(readStart(from), onDisk(() => statSync(from)).size, basename(from));
    if (attempt(copying, false)) return;
    pause(RETRY_MS);
  }
  const original = new StoreOnDisk({ name: '', path: from, location: '' }, scratch);
  try {
    for (let count = 0; count < ATTEMPTS; count++) {
      if (original.read(() => attempt(copying, true))) return;
    }
  } finally {
    original.close();
  }
  throw new StoreError('The file keeps changing while it is copied. Try again.');
}

/** In bytes, with its -wal. */
export const sizeOfDatabase = (path: string) => sizeOfFile(path) + sizeOfFile(`${path}-wal`);
