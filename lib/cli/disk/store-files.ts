import { type BigIntStats, statSync } from 'node:fs';

/** A -wal no longer than its header holds no pages. */
const WAL_HEADER_BYTES = 32;

/** What the file system says of a store's three files, without opening any. */
export interface StoreFiles {
  /** Differs once another file has taken the store's place. Undefined while there is none. */
  identity: string | undefined;
  hasWal: boolean;
  hasWalPages: boolean;
  /** Both side files are there, so SQLite's locks work, and it notices commits by itself. */
  isShared: boolean;
  /** Changes whenever an open connection could give stale answers. */
  fingerprint: string;
}

function statOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true, throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function inspectStoreFiles(path: string): StoreFiles {
  const [file, wal, shm] = ['', '-wal', '-shm'].map((suffix) => statOf(path + suffix));
  const hasWalPages = wal !== undefined && wal.size > WAL_HEADER_BYTES;
  const isShared = hasWalPages && shm !== undefined;
  const content = (stats: BigIntStats | undefined) => [stats?.ino, stats?.size, stats?.mtimeNs];
  const sides = isShared ? [wal.ino, shm.ino] : hasWalPages ? content(wal) : [];
  return {
    identity: file && `${path} ${file.ino}`,
    hasWal: wal !== undefined,
    hasWalPages,
    isShared,
    fingerprint: [path, content(file), sides].join(' '),
  };
}
